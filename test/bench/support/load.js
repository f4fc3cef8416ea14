// Load from wrk and h2load (Debian: wrk, nghttp2-client). A client in Node would be slower than the server.
import { execFile } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { QuoteRequest } from '../../../dist/contract/generated/volquote/v1/quote.js';
import { scratch } from './servers.js';

let files = 0;
function fileOf(content) {
  const path = join(scratch, `load-${files++}`);
  writeFileSync(path, content);
  return path;
}

async function tool(program, args) {
  try {
    return (await promisify(execFile)(program, args.map(String))).stdout;
  } catch (error) {
    throw error.code === 'ENOENT' ? new Error(`${program} is not installed (Debian: wrk, nghttp2-client)`) : error;
  }
}

/** A quote request as a desk would send it. No two indices give the same state. */
export function requestAt(index, fields = {}, state = {}) {
  const wave = (rate) => Math.sin(rate * (index + 1));
  const midPrice = Number((100 + wave(1)).toFixed(2));
  const variance = Number((4 + wave(2)).toFixed(3));
  const time = Number((0.5 + 0.4 * wave(3)).toFixed(4));
  return { preset: 'paper', ...fields, state: { midPrice, variance, inventory: (index % 9) - 4, time, ...state } };
}

/** Responses a second to POSTs of these bodies in turn. Any failure is an error. */
export async function httpRate(url, bodies, seconds, connections = 32) {
  const script = fileOf(`
    local requests, sent = {}, 0
    init = function()
      for body in io.lines("${fileOf(bodies.map((body) => JSON.stringify(body)).join('\n'))}") do
        requests[#requests + 1] = wrk.format("POST", nil, { ["Content-Type"] = "application/json" }, body)
      end
    end
    request = function()
      sent = sent + 1
      return requests[sent % #requests + 1]
    end`);
  const output = await tool('wrk', ['-t1', `-c${connections}`, `-d${seconds}s`, '--timeout', '30s', '-s', script, url]);
  if (/Non-2xx|Socket errors/.test(output)) throw new Error(output);
  return Number(/Requests\/sec:\s*([\d.]+)/.exec(output)[1]);
}

const GRPC_HEADERS = ['-H', 'content-type: application/grpc', '-H', 'te: trailers'];

function grpcFrame(message) {
  const frame = Buffer.concat([Buffer.alloc(5), message]);
  frame.writeUInt32BE(message.length, 1);
  return frame;
}

/** Answers a second on four streams that each send these encoded messages. The caller checks for failures. */
export async function grpcStreamRate(address, call, messages) {
  const [streams, body] = [4, fileOf(Buffer.concat(messages.map(grpcFrame)))];
  const url = `http://${address}/volquote.v1.QuoteService/${call}`;
  const output = await tool('h2load', [`-c${streams}`, `-n${streams}`, '-d', body, ...GRPC_HEADERS, url]);
  const [, time, unit] = /finished in ([\d.]+)(m?s)/.exec(output);
  return (streams * messages.length) / (unit === 'ms' ? time / 1000 : time);
}

/** GetQuote responses a second, to at most `rate` calls. h2load cannot see a gRPC status, so the caller checks for failures. */
export async function grpcRate(address, request, seconds, rate = Infinity) {
  const frame = grpcFrame(QuoteRequest.encode(request).finish());
  const url = `http://${address}/volquote.v1.QuoteService/GetQuote`;
  const pace = rate === Infinity ? [] : [`--rps=${rate / 4}`];
  const output = await tool('h2load', [
    '-c4',
    '-m16',
    ...pace,
    `-D${seconds}`,
    '-d',
    fileOf(frame),
    ...GRPC_HEADERS,
    url,
  ]);
  return Number(/([\d.]+) req\/s/.exec(output)[1]);
}

/** The latencies in microseconds, in rising order, of quotes sent at a fixed rate over HTTP/1.1. */
export async function httpLatencies(url, body, rate, seconds) {
  const log = fileOf('');
  const request = ['-d', fileOf(JSON.stringify(body)), '-H', 'content-type: application/json'];
  await tool('h2load', ['--h1', '-c10', `--rps=${rate / 10}`, `-D${seconds}`, `--log-file=${log}`, ...request, url]);
  const rows = readFileSync(log, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split('\t'));
  rmSync(log);
  if (rows.some(([, status]) => status !== '200')) throw new Error('a quote failed');
  return rows.map(([, , microseconds]) => Number(microseconds)).sort((a, b) => a - b);
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}
