import type { FileMetaData, SchemaElement } from "hyparquet";
import { parseFloat16 } from "hyparquet/src/convert.js";
import { DAY_MS } from "../../../config/time-units.js";
import { dayCount, logicalTypeReader } from "../../../formats/rows/envelopes/logical-types.js";
import type { Cell } from "../../../formats/rows/flatten.js";
import { decodeText } from "../../../formats/text.js";

/** Turns a value as Parquet stores it into the cell that it means. */
export type ToCell = (stored: never) => Cell;

const UNITS_A_MILLISECOND = { MILLIS: 1n, MICROS: 1_000n, NANOS: 1_000_000n };
const TWO_DIGITS = Array.from({ length: 60 }, (_, number) => String(number).padStart(2, "0"));
const DAYS_A_MONTH = 365.25 / 12;
const FLOAT_DIGITS = [6, 7, 8];

const asBuffer = (bytes: Uint8Array): Buffer => Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);

/** A long whole number stays text: it may be an identifier. */
function wholeNumber(stored: bigint | number): Cell {
  const number = Number(stored);
  return Number.isSafeInteger(number) ? number : String(stored);
}

/** The shortest decimal that rounds to this 32-bit float, so that 1.2 does not turn into 1.2000000477. */
function shortestFloat(stored: number): number {
  for (const digits of FLOAT_DIGITS) {
    const short = Number(stored.toPrecision(digits));
    if (Math.fround(short) === stored) return short;
  }
  return stored;
}

function decimal(scale: number): ToCell {
  const unscale = logicalTypeReader("decimal", scale)!;
  return (stored: Uint8Array | bigint | number) => {
    if (stored instanceof Uint8Array) return unscale(asBuffer(stored)) as Cell;
    return scale === 0 ? wholeNumber(stored) : Number(`${stored}e${-scale}`);
  };
}

/** Spells a time of day as `10:30:00.000`, several times faster than a Date does. */
function clockTime(ms: number): string {
  const [hour, minute, second] = [
    Math.floor(ms / 3_600_000),
    Math.floor(ms / 60_000) % 60,
    Math.floor(ms / 1000) % 60,
  ];
  return `${TWO_DIGITS[hour]}:${TWO_DIGITS[minute]}:${TWO_DIGITS[second]}.${String(ms % 1000).padStart(3, "0")}`;
}

/** A timestamp with no zone stays local, to be read in the configured `timezone`. */
function timestamp(unit: keyof typeof UNITS_A_MILLISECOND, isInstant: boolean): ToCell {
  const last = { stored: null as bigint | null, text: "", day: Number.NaN, date: "" };
  return (stored: bigint) => {
    if (stored === last.stored) return last.text;
    const ms = Number(stored / UNITS_A_MILLISECOND[unit]);
    const day = Math.floor(ms / DAY_MS);
    if (day !== last.day) [last.day, last.date] = [day, String(dayCount(day))];
    [last.stored, last.text] = [
      stored,
      `${last.date}T${clockTime(ms - day * DAY_MS)}${isInstant ? "Z" : ""}`,
    ];
    return last.text;
  };
}

function timeOfDay(unit: keyof typeof UNITS_A_MILLISECOND): ToCell {
  return (stored: bigint | number) => clockTime(Number(BigInt(stored) / UNITS_A_MILLISECOND[unit]));
}

function uuid(stored: Uint8Array): string {
  return asBuffer(stored)
    .toString("hex")
    .replace(/^(.{8})(.{4})(.{4})(.{4})/, "$1-$2-$3-$4-");
}

/** Parquet's own type for a duration holds months, days and milliseconds. */
function intervalDays(stored: Uint8Array): number {
  const bytes = asBuffer(stored);
  return bytes.readInt32LE(0) * DAYS_A_MONTH + bytes.readInt32LE(4) + bytes.readInt32LE(8) / DAY_MS;
}

/** The INT96 type has no zone. Spark, Hive and Trino store UTC in it, and other writers local times. */
export const storesInt96AsUtc = ({ created_by: writer }: FileMetaData): boolean =>
  writer?.startsWith("parquet-mr") === true;

/**
 * Chooses how to read a column by its logical type, or by the converted type that older writers give in its place.
 * A duration, which has `ticksADay` or is an INTERVAL, becomes a number of days.
 */
export function cellReader(element: SchemaElement, metadata: FileMetaData, ticksADay?: number): ToCell {
  const { type, converted_type: converted, logical_type: logical } = element;
  if (ticksADay !== undefined) return (stored: bigint | number) => Number(stored) / ticksADay;
  if (converted === "INTERVAL") return intervalDays;
  if (logical?.type === "DECIMAL") return decimal(logical.scale);
  if (converted === "DECIMAL") return decimal(element.scale ?? 0);
  if (logical?.type === "TIMESTAMP") return timestamp(logical.unit, logical.isAdjustedToUTC);
  if (converted === "TIMESTAMP_MILLIS") return timestamp("MILLIS", true);
  if (converted === "TIMESTAMP_MICROS") return timestamp("MICROS", true);
  if (type === "INT96") return timestamp("NANOS", storesInt96AsUtc(metadata));
  if (logical?.type === "DATE" || converted === "DATE") return dayCount as ToCell;
  if (logical?.type === "TIME") return timeOfDay(logical.unit);
  if (logical?.type === "UUID") return uuid;
  if (logical?.type === "FLOAT16") return (stored: Uint8Array) => parseFloat16(stored) ?? null;
  if (converted === "UINT_32") return (stored: number) => stored >>> 0;
  if (converted === "UINT_64") return (stored: bigint) => wholeNumber(BigInt.asUintN(64, stored));
  if (type === "INT64") return wholeNumber;
  if (type === "FLOAT") return shortestFloat;
  if (type?.endsWith("BYTE_ARRAY")) return (stored: Uint8Array) => decodeText(asBuffer(stored));
  return (stored: Cell) => stored;
}
