import { readdirSync, readFileSync } from 'node:fs';
import { createFileRegistry, fromBinary } from '@bufbuild/protobuf';
import { FileDescriptorSetSchema } from '@bufbuild/protobuf/wkt';
import { expect, test } from 'vitest';

const FOLDER = new URL('../../dist/contract/generated/volquote/v1/', import.meta.url);
const RELEASED = new URL('../fixtures/released-contract.binpb', import.meta.url);

test('no type of the first release has gained a property that a program must give', () => {
  const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, readFileSync(RELEASED)));
  const messages = [...registry].filter(({ kind, typeName }) => kind === 'message' && typeName.startsWith('volquote.'));
  const declarations = readdirSync(FOLDER)
    .filter((name) => name.endsWith('.d.ts'))
    .map((name) => readFileSync(new URL(name, FOLDER), 'utf8'))
    .join('\n');
  const gained = messages.flatMap(({ name, fields }) => {
    const [body] = new RegExp(`^export interface ${name} {.*?^}`, 'ms').exec(declarations);
    return [...body.matchAll(/^ +(\w+):/gm)]
      .filter(([, property]) => !fields.some(({ localName }) => localName === property))
      .map(([, property]) => `${name}.${property}`);
  });
  expect(messages.length).toBeGreaterThan(50);
  expect(gained, 'add these to scripts/later-lists.js').toEqual([]);
});
