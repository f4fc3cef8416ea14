import { readFileSync } from 'node:fs';
import { fromBinary, toBinary } from '@bufbuild/protobuf';
import { FileDescriptorProtoSchema, FileDescriptorSetSchema } from '@bufbuild/protobuf/wkt';
import type { handleBidiStreamingCall, Server } from '@grpc/grpc-js';
import { ReflectionService } from '@grpc/reflection';
import { builtFile } from '../../package-files.js';

type StreamHandler = handleBidiStreamingCall<unknown, unknown>;

/** Adds standard reflection for the contract and the health service. */
export function addReflection(server: Server): void {
  // The descriptors that grpc-js's loader writes are not valid for other clients, so reflection gets buf's own.
  const fileDescriptorProtos = ['contract.binpb', 'health.binpb']
    .flatMap((name) => fromBinary(FileDescriptorSetSchema, readFileSync(builtFile(name))).file)
    .map((file) => Buffer.from(toBinary(FileDescriptorProtoSchema, file)));
  new ReflectionService({ all: { fileDescriptorProtos } } as never).addToServer({
    addService(definition, { ServerReflectionInfo: handler }) {
      server.addService(definition, { ServerReflectionInfo: withBackpressure(handler as StreamHandler) });
    },
  });
}

/** The library answers each request at once, whether or not the client reads. */
function withBackpressure(handler: StreamHandler): StreamHandler {
  return (stream) => {
    handler(stream);
    stream.on('data', () => stream.writableNeedDrain && stream.pause());
    stream.on('drain', () => stream.resume());
  };
}
