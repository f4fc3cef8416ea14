/** Stands for a request that is too long to parse on the event loop. Its handler takes the bytes over. */
export class UnreadRequest {
  constructor(
    readonly encoding: 'json' | 'protobuf',
    readonly bytes: Uint8Array,
  ) {}
}
