import type { CompactRecord, PublishedValue } from "../../core/outputs.js";
import { AvroWriter } from "../../facts/binary/writer.js";

const [FIRST_BRANCH, SECOND_BRANCH] = [2, 4];
/**
 * After an observed value come `imputed`, which is false, and five nulls. Avro writes each as a zero byte.
 */
const OBSERVED_ZEROS = 6;

const writer = new AvroWriter();

/** Encodes a record of schemas/imputed-record.avsc. The bytes are valid only until the next call. */
export function encodeImputed(record: CompactRecord, header: Buffer): Uint8Array {
  writer.begin().raw(header);
  writer.text(record.cohort);
  writer.optionalText(record.group);
  writer.text(record.patient);
  writer.optionalText(record.encounter);
  writer.long(record.time);
  writer.long(record.modelVersion);
  writer.optionalDouble(record.outcome);
  writer.optionalDouble(record.prediction);
  writeValues(record);
  if (writer.present(record.forecast)) {
    writer.double(record.forecast.value);
    writer.long(record.forecast.modelVersion);
  }
  return writer.peek();
}

function writeValues({ columns, row, filled }: CompactRecord): void {
  writer.count(columns.length);
  for (let j = 0, gap = 0; j < columns.length; j++) {
    const { name, index, levels } = columns[j]!;
    const value = row[index]!;
    writer.text(name);
    if (Number.isNaN(value)) writeValue(filled[gap++]!);
    else if (!levels) writer.paddedDouble(FIRST_BRANCH, value, OBSERVED_ZEROS);
    else {
      writer.byte(SECOND_BRANCH);
      writer.text(levels[value]!);
      for (let i = 0; i < OBSERVED_ZEROS; i++) writer.byte(0);
    }
  }
  writer.byte(0);
}

function writeValue(published: PublishedValue): void {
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
