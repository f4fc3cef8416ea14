import { readFileSync } from 'node:fs';
import { createFileRegistry, fromBinary } from '@bufbuild/protobuf';
import { FileDescriptorSetSchema } from '@bufbuild/protobuf/wkt';
import { builtFile } from '../../src/package-files.js';

// protobuf-es's own view of the contract, for codecs that are independent of the server's.
const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, readFileSync(builtFile('contract.binpb'))));

export const RPCS = [...registry].flatMap((item) => item.methods ?? []);
export const messageNamed = (name) => registry.getMessage(`volquote.v1.${name}`);
