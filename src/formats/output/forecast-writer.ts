import type { CompactForecast, ModelForecast } from "../../core/outputs.js";
import { AvroWriter } from "../../facts/binary/writer.js";

const [NUMBER_BRANCH, LEVEL_BRANCH] = [0, 2];

const writer = new AvroWriter();

/** Encodes a record of schemas/forecast.avsc. The bytes are valid only until the next call. */
export function encodeForecast(forecast: CompactForecast, header: Uint8Array): Uint8Array {
  const { columns, inputs, explained, contributions, shadow } = forecast;
  writer.begin().raw(header);
  writer.text(forecast.cohort);
  writer.optionalText(forecast.group);
  writer.text(forecast.patient);
  writer.optionalText(forecast.encounter);
  writer.long(forecast.episodeTime);
  writer.long(forecast.time);
  writeValueAndModel(forecast);
  if (writer.present(inputs)) writeInputs(columns, inputs);
  writer.double(forecast.baseline);
  writer.count(explained.length);
  for (let i = 0; i < explained.length; i++) {
    writer.text(columns[explained[i]!]!.name);
    writer.double(contributions[i]!);
  }
  writer.byte(0);
  writer.texts(forecast.doubts);
  writer.byte(forecast.alert ? 1 : 0);
  if (writer.present(shadow)) writeValueAndModel(shadow);
  return writer.peek();
}

function writeValueAndModel({ value, modelVersion, modelId }: ModelForecast): void {
  writer.double(value);
  writer.long(modelVersion);
  writer.text(modelId);
}

function writeInputs(columns: CompactForecast["columns"], inputs: readonly number[]): void {
  let known = 0;
  for (const input of inputs) if (!Number.isNaN(input)) known++;
  writer.count(known);
  for (let j = 0; j < columns.length; j++) {
    const { name, levels } = columns[j]!;
    const input = inputs[j]!;
    if (Number.isNaN(input)) continue;
    writer.text(name);
    if (levels) {
      writer.byte(LEVEL_BRANCH);
      writer.text(levels[input]!);
    } else writer.paddedDouble(NUMBER_BRANCH, input, 0);
  }
  writer.byte(0);
}
