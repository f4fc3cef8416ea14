import { type DescField, type DescMessage, ScalarType } from './descriptors.js';

type Fields = Record<string, unknown>;

/** What protobuf gives a field that was never written, or undefined where the field may be absent. */
function defaultOf(field: DescField): unknown {
  if (field.fieldKind === 'list') return [];
  if (field.hasPresence) return undefined;
  if (field.enum !== undefined) return field.enum.values[0].name;
  if (field.scalar === ScalarType.BOOL) return false;
  if (field.scalar === ScalarType.STRING || field.scalar === ScalarType.BYTES) return '';
  return field.scalar === ScalarType.UINT64 ? '0' : 0;
}

/**
 * Completes, in place, a message that an earlier release stored as JSON. It lacks the fields that were added since, and
 * the encoders and the reports count on every list and plain value being there.
 */
export function fillDefaults<Message>(message: DescMessage, value: Message): Message {
  if (typeof value !== 'object' || value === null) return value;
  for (const field of message.fields) {
    const held = (value as Fields)[field.jsonName];
    if (held === undefined) {
      const filler = defaultOf(field);
      if (filler !== undefined) (value as Fields)[field.jsonName] = filler;
    } else if (field.message !== undefined) {
      for (const item of Array.isArray(held) ? held : [held]) fillDefaults(field.message, item);
    }
  }
  return value;
}
