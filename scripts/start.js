// `npm start`. npm passes a signal to the shell that it started, and some shells then die and leave the service behind.
import '../build.js';

const shell = process.ppid;
const watch = setInterval(() => {
  if (process.ppid === shell) return;
  clearInterval(watch);
  process.emit('SIGTERM', 'SIGTERM');
}, 250).unref();

process.argv.splice(2, 0, 'serve');
await import('../dist/cli/main.js');
