import type { AvroReader } from "./binary/reader.js";
import type { AvroWriter } from "./binary/writer.js";
import { type Details, EFFECTS } from "./details.js";

/** `Detailed` of schemas/internal/facts.avsc, after its status. */
export function writeDetails(writer: AvroWriter, details: Details): void {
  if (writer.present(details.source)) writer.int(details.source);
  writer.byte(details.isMovable ? 1 : 0);
  writer.optionalText(details.sentAs);
  writer.optionalText(details.authority);
  if (writer.present(details.revision)) {
    writer.optionalDouble(details.revision.updated);
    writer.optionalDouble(details.revision.count);
    writer.byte(details.revision.isLogged ? 1 : 0);
  }
  writer.optionalDouble(details.since);
  writer.int(EFFECTS.indexOf(details.effect));
  writer.optionalText(details.priorEncounter);
}

export function readDetails(reader: AvroReader): Details {
  return {
    source: reader.int() === 0 ? null : reader.int(),
    isMovable: reader.int() !== 0,
    sentAs: reader.optionalText(),
    authority: reader.optionalText(),
    revision:
      reader.int() === 0
        ? null
        : { updated: reader.optionalDouble(), count: reader.optionalDouble(), isLogged: reader.int() !== 0 },
    since: reader.optionalDouble(),
    effect: reader.symbol(EFFECTS),
    priorEncounter: reader.optionalText(),
  };
}
