import { DAY_MS } from "../../../config/time-units.js";
import { isObject } from "../../json.js";
import { isUnavailable } from "../../values/missing.js";

/** Turns a stored value into what it means. Times become ISO 8601, with no zone where they are local. */
export type LogicalTypeReader = (stored: unknown) => unknown;

const WIDEST_DECIMAL_BYTES = 64;
const WIDEST_SCALE = 200;
/** Replaces a value that cannot be read. It is neither a number nor a time, so it is counted as rejected. */
const UNREADABLE = "unreadable";

function iso(ms: number, length: number): string {
  const date = new Date(ms);
  const year = date.getUTCFullYear();
  return year >= 0 && year <= 9999 ? date.toISOString().slice(0, length) : UNREADABLE;
}

function timeIn(unitsPerMs: number, length: number): LogicalTypeReader {
  return (stored) => {
    if (typeof stored === "number") return iso(Math.floor(stored / unitsPerMs), length);
    const isLong = typeof stored === "string" && /^-?\d{1,20}$/.test(stored);
    return isLong ? iso(Number(BigInt(stored) / BigInt(unitsPerMs)), length) : stored;
  };
}

const instant = (unitsPerMs: number): LogicalTypeReader =>
  timeIn(unitsPerMs, "YYYY-MM-DDThh:mm:ss.sssZ".length);
const localTime = (unitsPerMs: number): LogicalTypeReader =>
  timeIn(unitsPerMs, "YYYY-MM-DDThh:mm:ss.sss".length);

export const dayCount: LogicalTypeReader = (stored) =>
  typeof stored === "number" ? iso(stored * DAY_MS, "YYYY-MM-DD".length) : stored;

function timeOfDay(unitsPerMs: number): LogicalTypeReader {
  const sinceEpoch = localTime(unitsPerMs);
  return (stored) =>
    typeof stored === "number" && stored >= 0 && stored / unitsPerMs < DAY_MS
      ? String(sinceEpoch(stored)).slice("YYYY-MM-DDT".length)
      : stored;
}

const TIMES = new Map<unknown, LogicalTypeReader>([
  ["time-millis", timeOfDay(1)],
  ["time-micros", timeOfDay(1e3)],
  ["org.apache.kafka.connect.data.Time", timeOfDay(1)],
  ["io.debezium.time.Time", timeOfDay(1)],
  ["io.debezium.time.MicroTime", timeOfDay(1e3)],
  ["io.debezium.time.NanoTime", timeOfDay(1e6)],
  ["date", dayCount],
  ["timestamp-millis", instant(1)],
  ["timestamp-micros", instant(1e3)],
  ["timestamp-nanos", instant(1e6)],
  ["local-timestamp-millis", localTime(1)],
  ["local-timestamp-micros", localTime(1e3)],
  ["local-timestamp-nanos", localTime(1e6)],
  ["org.apache.kafka.connect.data.Date", dayCount],
  ["org.apache.kafka.connect.data.Timestamp", instant(1)],
  ["io.debezium.time.Date", dayCount],
  // These three types come from columns with no zone, which Debezium counts as if they were in UTC.
  ["io.debezium.time.Timestamp", localTime(1)],
  ["io.debezium.time.MicroTimestamp", localTime(1e3)],
  ["io.debezium.time.NanoTimestamp", localTime(1e6)],
]);

/**
 * Reads a decimal from big-endian two's complement, as bytes or base64. A long whole number stays text, as
 * it may be an identifier.
 */
function unscale(stored: unknown, scale: number): unknown {
  if (typeof stored !== "string" && !Buffer.isBuffer(stored)) return stored;
  if (isUnavailable(stored)) return stored;
  const bytes = typeof stored === "string" ? Buffer.from(stored, "base64") : stored;
  if (typeof stored === "string" && bytes.toString("base64") !== stored) return stored;
  if (bytes.length === 0) return null;
  if (bytes.length > WIDEST_DECIMAL_BYTES || !(Math.abs(scale) <= WIDEST_SCALE)) return UNREADABLE;
  const unscaled = BigInt.asIntN(bytes.length * 8, BigInt(`0x${bytes.toString("hex")}`));
  const value = Number(`${unscaled}e${-Math.trunc(scale)}`);
  return scale === 0 && !Number.isSafeInteger(value) ? String(unscaled) : value;
}

/** Debezium's VariableScaleDecimal, which carries its scale and so needs no schema. */
export function unscaleStruct(value: unknown): unknown {
  const fits = isObject(value) && typeof value.scale === "number" && Object.keys(value).length === 2;
  return fits && (typeof value.value === "string" || Buffer.isBuffer(value.value))
    ? unscale(value.value, value.scale as number)
    : value;
}

/** The reader for an Avro `logicalType`, or for the name of a Kafka Connect schema. */
export function logicalTypeReader(name: unknown, scale: unknown): LogicalTypeReader | undefined {
  const isDecimal = name === "decimal" || name === "org.apache.kafka.connect.data.Decimal";
  if (!isDecimal) return TIMES.get(name);
  const places = typeof scale === "object" && scale !== null ? Number.NaN : Number(scale ?? 0);
  return (stored) => unscale(stored, places);
}
