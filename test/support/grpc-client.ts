import { fromBinary, fromJson, toBinary, toJson } from '@bufbuild/protobuf';
import { Client, credentials, Metadata } from '@grpc/grpc-js';
import { messageNamed, RPCS } from './registry.js';

/** Spells short enum values out, as a generated client has to. */
function canonical(message, json) {
  const entries = Object.entries(json).map(([name, value]) => {
    const field = message.fields.find((candidate) => candidate.jsonName === name);
    const convert = (item) => {
      if (field?.message) return canonical(field.message, item);
      return field?.enum?.values.find(({ localName }) => localName.toLowerCase() === item)?.name ?? item;
    };
    return [name, Array.isArray(value) ? value.map(convert) : convert(value)];
  });
  return Object.fromEntries(entries);
}

/** Canonical proto3 JSON, from a codec that is independent of the server's. Times always get their milliseconds. */
function decode(message, bytes) {
  const json = toJson(message, fromBinary(message, bytes), { alwaysEmitImplicit: true });
  return JSON.parse(JSON.stringify(json).replace(/(T\d\d:\d\d:\d\d)Z/g, '$1.000Z'));
}

/** The ErrorDetail in a failed call's trailer. */
function trailerOf(error) {
  const [bytes] = error.metadata.get('volquote-error-bin');
  return bytes && decode(messageNamed('ErrorDetail'), bytes);
}

/** A gRPC client that takes and gives JSON. A Buffer goes on the wire as it is. */
export function grpcClient(address, channelCredentials = credentials.createInsecure()) {
  const client = new Client(address, channelCredentials, {
    'grpc.max_receive_message_length': -1,
    'grpc.use_local_subchannel_pool': 1,
  });
  const methodOf = (name) => {
    const { parent, input, output } = RPCS.find((rpc) => rpc.name === name);
    const encode = (json) =>
      Buffer.isBuffer(json) ? json : Buffer.from(toBinary(input, fromJson(input, canonical(input, json))));
    return [`/${parent.typeName}/${name}`, encode, (bytes) => decode(output, bytes)];
  };
  const metadataOf = (key) => Metadata.fromHttp2Headers(key === undefined ? {} : { authorization: `Bearer ${key}` });
  const call = (name, request, { key, ...options } = {}) =>
    new Promise((resolve, reject) => {
      client.makeUnaryRequest(...methodOf(name), request, metadataOf(key), options, (error, response) =>
        error ? reject(error) : resolve(response),
      );
    });
  return {
    raw: client,
    /** Resolves to the response, or rejects with grpc-js's error. */
    call,
    /** Resolves to grpc-js's error, with the trailer as `detail`. */
    refusal: (name, request, options) =>
      call(name, request, options).then(
        () => Promise.reject(new Error(`${name} succeeded`)),
        (error) => Object.assign(error, { detail: trailerOf(error) }),
      ),
    watch: (request, { key } = {}) => client.makeServerStreamRequest(...methodOf('WatchJob'), request, metadataOf(key)),
    streamQuotes: ({ key } = {}) => client.makeBidiStreamRequest(...methodOf('StreamQuotes'), metadataOf(key)),
    streamMarket: ({ key } = {}) => client.makeBidiStreamRequest(...methodOf('StreamMarket'), metadataOf(key)),
    close: () => client.close(),
  };
}
