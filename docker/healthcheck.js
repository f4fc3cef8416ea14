// The image's health check, for `serve` and `worker`. It exits with 0 when the process in this container is ready.
import http from 'node:http';
import https from 'node:https';
import { connect } from 'node:net';

const setting = (name) => process.env[`VOLQUOTE_${name}`]?.trim();
const host = setting('HOST') || '127.0.0.1';
const address = {
  host: host === '0.0.0.0' || host === '::' ? '127.0.0.1' : host,
  // Kubernetes may have put a Service's tcp:// address here, which the service ignores too.
  port: Number(setting('HTTP_PORT')) || 8080,
};

// Mutual TLS answers no one without a client certificate, so there an open port has to do. Under plain TLS the
// certificate is not checked: it names the service, not this container's loopback address.
const probe = setting('TLS_CLIENT_CA')
  ? connect(address, () => process.exit(0))
  : (setting('TLS_CERT') ? https : http).get({ ...address, path: '/readyz', rejectUnauthorized: false }, (response) =>
      process.exit(response.statusCode === 200 ? 0 : 1),
    );
probe.on('error', (error) => {
  console.error(error.message);
  process.exit(1);
});
