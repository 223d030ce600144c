import type { ImputedRecord, PublishedValue } from "../../core/outputs.js";
import type { AvroWriter } from "../../facts/binary/writer.js";

const SECOND_BRANCH = 4;

/** Writes schemas/imputed-record.avsc. */
export function writeImputed(writer: AvroWriter, record: ImputedRecord): void {
  writer.text(record.cohort);
  writer.optionalText(record.group);
  writer.text(record.patient);
  writer.optionalText(record.encounter);
  writer.long(record.time);
  writer.long(record.modelVersion);
  writer.optionalDouble(record.outcome);
  writer.optionalDouble(record.prediction);
  const names = Object.keys(record.values);
  const values = Object.values(record.values);
  writer.count(names.length);
  for (let j = 0; j < names.length; j++) {
    writer.text(names[j]!);
    writeValue(writer, values[j]!);
  }
  writer.byte(0);
  if (!writer.present(record.forecast)) return;
  writer.double(record.forecast.value);
  writer.long(record.forecast.modelVersion);
}

function writeValue(writer: AvroWriter, published: PublishedValue): void {
  const { value, imputed, low, high, plausible, donors, method } = published;
  if (typeof value === "string") {
    writer.byte(SECOND_BRANCH);
    writer.text(value);
  } else writer.optionalDouble(value);
  writer.byte(imputed ? 1 : 0);
  writer.optionalDouble(low);
  writer.optionalDouble(high);
  if (writer.present(plausible)) writer.texts(plausible);
  writer.optionalDouble(donors);
  if (writer.present(method)) writer.int(method === "kernel" ? 0 : 1);
}
