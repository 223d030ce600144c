import { CONFLUENT_HEADER_BYTES, confluentSchemaId } from "../avro/wire.js";
import { OUTPUTS, type OutputName, type OutputRecords } from "./avro.js";

/**
 * Makes a reader of an output topic's messages, as this release or an earlier one wrote them. The reader
 * returns null for any other message.
 */
export function outputReader<Name extends OutputName>(
  output: Name,
): (message: Buffer) => OutputRecords[Name] | null {
  const decoders = OUTPUTS[output].decoders();
  return (message) => {
    const isFramed = confluentSchemaId(message) !== null;
    for (const decoder of decoders) {
      const { singleObjectHeader } = decoder;
      const header = message.subarray(0, isFramed ? CONFLUENT_HEADER_BYTES : singleObjectHeader.length);
      if (!isFramed && !header.equals(singleObjectHeader)) continue;
      try {
        return decoder.decode(message.subarray(header.length));
      } catch {
        // A registry's id does not say which schema it stands for, so the next is tried.
      }
    }
    return null;
  };
}
