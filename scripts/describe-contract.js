import { createFileRegistry, fromBinary, getOption, hasOption, ScalarType, toJson } from '@bufbuild/protobuf';
import { FeatureSet_FieldPresence, FileDescriptorSetSchema } from '@bufbuild/protobuf/wkt';

// Field numbers in descriptor.proto, which source locations use as paths.
const [FILE_MESSAGE, FILE_ENUM, FILE_SERVICE, MEMBER, NESTED_MESSAGE, NESTED_ENUM] = [4, 5, 6, 2, 3, 4];

function pathOf(item) {
  const { kind, parent, file, proto } = item;
  if (kind === 'field') return [...pathOf(parent), MEMBER, parent.fields.indexOf(item)];
  if (kind === 'rpc') return [FILE_SERVICE, parent.file.services.indexOf(parent), MEMBER, parent.methods.indexOf(item)];
  if (kind === 'enum') {
    return parent
      ? [...pathOf(parent), NESTED_ENUM, parent.nestedEnums.indexOf(item)]
      : [FILE_ENUM, file.enums.indexOf(item)];
  }
  return parent
    ? [...pathOf(parent), NESTED_MESSAGE, parent.proto.nestedType.indexOf(proto)]
    : [FILE_MESSAGE, file.messages.indexOf(item)];
}

/** The comment above an item in its proto file, on one line. */
function commentOf(item) {
  const wanted = pathOf(item).join();
  const { sourceCodeInfo } = (item.file ?? item.parent.file).proto;
  const location = sourceCodeInfo?.location.find(({ path }) => path.join() === wanted);
  return (location?.leadingComments ?? '').replace(/\s+/g, ' ').trim();
}

/** A descriptor set as the plain data that src/contract/descriptors.ts loads. */
export function describeContract(bytes) {
  const registry = createFileRegistry(fromBinary(FileDescriptorSetSchema, bytes));
  const optionOf = (item, name) => {
    const option = registry.getExtension(`volquote.v1.${name}`);
    return hasOption(item, option) ? toJson(option.message, getOption(item, option)) : undefined;
  };
  const fieldOf = (field) => {
    if (field.fieldKind === 'map') throw new Error(`${field} is a map, which validation and the JSON writer lack`);
    const { name, jsonName, localName, number, fieldKind, packed = false } = field;
    return {
      ...{ name, jsonName, localName, number, fieldKind, packed },
      hasPresence: field.presence !== FeatureSet_FieldPresence.IMPLICIT,
      scalar: ScalarType[field.scalar],
      message: field.message?.typeName,
      enum: field.enum?.typeName,
      rules: optionOf(field, 'rules') ?? {},
      comment: commentOf(field),
    };
  };
  const all = (kind) =>
    [...registry].filter((item) => item.kind === kind && item.file.name !== 'google/protobuf/descriptor');
  const named = (item) => ({ name: item.name, typeName: item.typeName, comment: commentOf(item) });
  return {
    messages: all('message').map((message) => ({ ...named(message), fields: message.fields.map(fieldOf) })),
    enums: all('enum').map((enumeration) => ({
      ...named(enumeration),
      values: enumeration.values.map(({ name, localName, number }) => ({ name, localName, number })),
    })),
    methods: all('service').flatMap(({ name, typeName, methods }) =>
      methods.map((method) => ({
        ...named(method),
        parent: { name, typeName },
        methodKind: method.methodKind,
        input: method.input.typeName,
        output: method.output.typeName,
        route: optionOf(method, 'http'),
      })),
    ),
  };
}
