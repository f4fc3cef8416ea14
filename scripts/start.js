// `npm start`. npm passes a signal to the shell that it started, and some shells then die and leave the service behind.
const shell = process.ppid;
const watch = setInterval(() => {
  if (process.ppid === shell) return;
  clearInterval(watch);
  // Nothing listens during the build.
  if (!process.emit('SIGTERM', 'SIGTERM')) process.exit(1);
}, 250).unref();

await import('../build.js');
process.argv.splice(2, 0, 'serve');
await import('../dist/cli/main.js');
