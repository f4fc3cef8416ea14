import { readFileSync } from 'node:fs';
import {
  createFileRegistry,
  type DescEnum,
  type DescField,
  type DescFile,
  type DescMessage,
  type DescMethod,
  fromBinary,
  getExtension,
  hasExtension,
  type JsonValue,
  type Message,
  toJson,
} from '@bufbuild/protobuf';
import { FileDescriptorSetSchema } from '@bufbuild/protobuf/wkt';
import { builtFile } from '../package-files.js';
import type { FieldRules, HttpRoute } from './generated/volquote/v1/annotations.js';

const PACKAGE = 'volquote.v1';
const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, readFileSync(builtFile('contract.binpb'))));

/** Every call of every service. */
export const RPCS: readonly DescMethod[] = [...registry.files]
  .flatMap((file) => file.services)
  .flatMap((service) => service.methods);

/** A message of the package, by its short name. */
export function messageNamed(name: string): DescMessage {
  const message = registry.getMessage(`${PACKAGE}.${name}`);
  if (message === undefined) throw new Error(`the contract has no message ${name}`);
  return message;
}

const fieldRules = new Map<DescField, Partial<FieldRules>>();

export function rulesOf(field: DescField): Partial<FieldRules> {
  const rules = fieldRules.get(field) ?? ((optionValue(field.proto.options, 'rules') ?? {}) as Partial<FieldRules>);
  fieldRules.set(field, rules);
  return rules;
}

export function routeOf(method: DescMethod): (Pick<HttpRoute, 'method' | 'path'> & Partial<HttpRoute>) | undefined {
  return optionValue(method.proto.options, 'http') as HttpRoute | undefined;
}

function optionValue(options: Message | undefined, name: string): JsonValue | undefined {
  const extension = registry.getExtension(`${PACKAGE}.${name}`);
  if (options === undefined || extension?.message === undefined || !hasExtension(options, extension)) return undefined;
  return toJson(extension.message, getExtension(options, extension) as Message);
}

// Field numbers in descriptor.proto, which source locations use as paths.
const [FILE_MESSAGE, FILE_ENUM, FILE_SERVICE, MEMBER, NESTED_MESSAGE] = [4, 5, 6, 2, 3];

function locate(item: DescMessage | DescEnum | DescField | DescMethod): { file: DescFile; path: number[] } {
  switch (item.kind) {
    case 'message': {
      if (item.parent === undefined) return { file: item.file, path: [FILE_MESSAGE, item.file.messages.indexOf(item)] };
      const { file, path } = locate(item.parent);
      return { file, path: [...path, NESTED_MESSAGE, item.parent.proto.nestedType.indexOf(item.proto)] };
    }
    case 'enum':
      return { file: item.file, path: [FILE_ENUM, item.file.enums.indexOf(item)] };
    case 'field': {
      const { file, path } = locate(item.parent);
      return { file, path: [...path, MEMBER, item.parent.fields.indexOf(item)] };
    }
    case 'rpc': {
      const { file, methods } = item.parent;
      return { file, path: [FILE_SERVICE, file.services.indexOf(item.parent), MEMBER, methods.indexOf(item)] };
    }
  }
}

/** The comment above an item in its proto file, on one line. */
export function commentOf(item: DescMessage | DescEnum | DescField | DescMethod): string {
  const { file, path } = locate(item);
  const wanted = path.join();
  const location = file.proto.sourceCodeInfo?.location.find((candidate) => candidate.path.join() === wanted);
  return (location?.leadingComments ?? '').replace(/\s+/g, ' ').trim();
}
