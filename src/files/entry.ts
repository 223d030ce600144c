import type { Unusable } from "../facts/dead-letter.js";

interface Located {
  /** Counted from 1. In an Avro container, the number of the record. */
  readonly line: number;
}

export interface RowEntry extends Located {
  readonly kind: "row";
  readonly cells: string[];
  readonly text: string;
}

export interface DataEntry extends Located {
  readonly kind: "data";
  readonly data: unknown;
  /** Null where the data did not come as JSON of its own. */
  readonly text: string | null;
}

export interface Hl7Entry extends Located {
  readonly kind: "hl7";
  readonly bytes: Buffer;
}

export interface BrokenEntry extends Located {
  readonly kind: "broken";
  readonly problem: Unusable;
  readonly text: string | null;
}

/** One message of a file. */
export type Entry = RowEntry | DataEntry | Hl7Entry | BrokenEntry;

export function broken(line: number, problem: Unusable, text: string | null): BrokenEntry {
  return { kind: "broken", line, problem, text };
}

/** JSON has no bytes, NaN or infinity. */
function jsonValue(this: Record<string, unknown>, key: string, value: unknown): unknown {
  const original = this[key];
  if (Buffer.isBuffer(original)) return { bytes: original.toString("latin1") };
  return typeof value === "number" && !Number.isFinite(value) ? String(value) : value;
}

export function toJsonBytes(data: unknown): Buffer {
  return Buffer.from(JSON.stringify(data, jsonValue));
}

/** The entry as a dead letter keeps it. */
export function bytesOf(entry: Entry): Buffer | null {
  if (entry.kind === "hl7") return entry.bytes;
  if (entry.text !== null) return Buffer.from(entry.text);
  return entry.kind === "data" ? toJsonBytes(entry.data) : null;
}
