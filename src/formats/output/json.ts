import { isUtf8 } from "node:buffer";
import type { CoefficientUpdate, ForecastRecord, ImputedRecord, PublishedValue } from "../../core/outputs.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import type { OutputName, OutputRecords } from "./avro.js";

const isoTime = (ms: number): string => new Date(ms).toISOString();

/** An observed value has no interval, donors or method, and is shown without them. */
function plainValue(published: PublishedValue): object {
  const { value, imputed, low, high, plausible, donors, method } = published;
  return imputed
    ? { value, imputed, low, high, plausible: plausible ?? undefined, donors, method }
    : { value, imputed };
}

const PLAIN: { readonly [Name in OutputName]: (record: OutputRecords[Name]) => object } = {
  coefficients: (update: CoefficientUpdate) => ({
    ...update,
    windowStart: isoTime(update.windowStart),
    windowEnd: isoTime(update.windowEnd),
  }),
  imputed: (record: ImputedRecord) => ({
    ...record,
    time: isoTime(record.time),
    values: Object.fromEntries(
      Object.entries(record.values).map(([name, value]) => [name, plainValue(value)]),
    ),
  }),
  forecasts: (record: ForecastRecord) => ({
    ...record,
    episodeTime: isoTime(record.episodeTime),
    time: isoTime(record.time),
  }),
  "dead-letters": (letter: DeadLetter) => {
    const payloadEncoding = !letter.payload || isUtf8(letter.payload) ? "utf8" : "base64";
    return { ...letter, payload: letter.payload?.toString(payloadEncoding) ?? null, payloadEncoding };
  },
};

/** One line of JSON with no union wrappers, and times in ISO 8601. */
export function plainJson<Name extends OutputName>(output: Name, record: OutputRecords[Name]): string {
  return JSON.stringify(PLAIN[output](record));
}
