/**
 * A response that is one long list, given as several messages that each hold the next part of it. A transport encodes
 * each part as it comes and sends them as one message at the end. So the items are garbage while they are young, and
 * no single step of encoding holds up the event loop. The list is the first field, and only the last part may have others.
 */
export class PartedResponse<Message> {
  /** `produce` emits at least one part, and an empty one only when the whole list is empty. */
  constructor(private readonly produce: (emit: (part: Message) => void) => Promise<void>) {}

  async encodeParts<Encoded>(encode: (part: Message) => Encoded): Promise<Encoded[]> {
    const parts: Encoded[] = [];
    await this.produce((part) => parts.push(encode(part)));
    return parts;
  }
}
