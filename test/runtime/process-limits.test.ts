import { availableParallelism } from 'node:os';
import { expect, test } from 'vitest';
import { cpuQuota, usableCores } from '../../src/runtime/process-limits.js';
import { readSettings, serviceLinksIn } from '../../src/runtime/settings.js';

const system = (groups, files) => (path) =>
  path === '/proc/self/cgroup' ? groups : (files[path.replace('/sys/fs/cgroup/', '')] ?? '');
const V1 = '5:cpuset:/other\n4:cpu,cpuacct:/docker/abc\n0::/\n';

test.each([
  ['no control groups', '', {}, Infinity],
  ['no quota', '0::/\n', { 'cpu.max': 'max 100000\n' }, Infinity],
  ['a container', '0::/\n', { 'cpu.max': '150000 100000\n' }, 1.5],
  ["a parent's quota", '0::/pod/app\n', { 'pod/app/cpu.max': '400000 100000', 'pod/cpu.max': '100000 50000' }, 2],
  ['version 1', V1, { 'cpu/cpu.cfs_quota_us': '50000\n', 'cpu/cpu.cfs_period_us': '100000\n' }, 0.5],
  ['version 1 with no quota', V1, { 'cpu/cpu.cfs_quota_us': '-1\n', 'cpu/cpu.cfs_period_us': '100000\n' }, Infinity],
])('the CPU quota with %s', (_, groups, files, cores) => {
  expect(cpuQuota(system(groups, files))).toBe(cores);
});

test.each([
  ['20000', 1],
  ['190000', 1],
  ['max', availableParallelism()],
  ['99900000', availableParallelism()],
])('a quota of %s µs in 100,000 keeps %i threads busy', (quota, threads) => {
  expect(usableCores(system('0::/\n', { 'cpu.max': `${quota} 100000` }))).toBe(threads);
});

test("the address of a Kubernetes Service is not a port's setting, and any other bad port is still refused", () => {
  const environment = { VOLQUOTE_GRPC_PORT: 'tcp://10.96.0.7:50051', VOLQUOTE_HTTP_PORT: '81' };
  expect(readSettings({}, environment)).toMatchObject({ grpcPort: 50051, httpPort: 81 });
  expect(serviceLinksIn(environment)).toEqual(['VOLQUOTE_GRPC_PORT']);
  expect(() => readSettings({ grpcPort: 'tcp://10.96.0.7:50051' }, {})).toThrow('--grpc-port');
  expect(() => readSettings({}, { VOLQUOTE_GRPC_PORT: ':50051' })).toThrow('VOLQUOTE_GRPC_PORT');
});
