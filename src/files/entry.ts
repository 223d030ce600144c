import type { Unusable } from "../facts/dead-letter.js";
import type { Cell } from "../formats/rows/flatten.js";

interface Located {
  /** The line's number, from 1. In Avro and Parquet, the record's number. */
  readonly line: number;
}

export interface RowEntry extends Located {
  readonly kind: "row";
  /** Numbers in Parquet and xlsx stay numbers, so that no decimal mark can change them. Times are ISO 8601. */
  readonly cells: Cell[];
  /** The row as the file spells it, or null if the file is not text. */
  readonly text: string | null;
}

export interface TextRow extends RowEntry {
  readonly cells: string[];
  readonly text: string;
}

export interface DataEntry extends Located {
  readonly kind: "data";
  readonly data: unknown;
  /** The data's JSON text, or null if it came from Avro or from within a larger value. */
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

export interface OpenOptions {
  /** Names that the file is likely to have as columns or keys. They help to find a header below a title. */
  readonly expected?: readonly string[];
  /** Given a table's columns, the places of those that are needed. A Parquet file leaves the others null. */
  readonly pickColumns?: (columns: readonly string[]) => readonly number[];
  /** Whether cells of delimited text may come as numbers: see `cutNumberCells`. */
  readonly withNumbers?: boolean;
  /** For a folder: called with each file's path, before that file's entries are given. */
  readonly onFile?: (path: string) => void;
  readonly onRead?: (bytes: number) => void;
  /** Called with each notice on how the file was read. Notices quote no patient data. */
  readonly onNotice?: (notice: string) => void;
}

export interface OpenFile {
  readonly path: string;
  readonly kind: "table" | "json" | "avro" | "hl7" | "empty";
  /** The names in a table's header. Empty for other kinds of file. */
  readonly columns: readonly string[];
  /** The delimiter of a text table, and otherwise null. */
  readonly delimiter: string | null;
  /** The file's entries, which can be read once. Leaving the loop closes the file. */
  readonly batches: AsyncIterable<Entry[]>;
}

export type FileContent = Pick<OpenFile, "kind" | "batches"> & Partial<OpenFile>;

export function broken(line: number, problem: Unusable, text: string | null): BrokenEntry {
  return { kind: "broken", line, problem, text };
}

/** A replacer for `JSON.stringify` that spells out bytes, NaN and infinity, which JSON lacks. */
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
  return entry.kind === "broken" ? null : toJsonBytes(entry.kind === "data" ? entry.data : entry.cells);
}
