import avsc from "avsc";
import { readVersioned, versioned } from "../facts/format-version.js";
import { keyOf } from "../facts/key.js";
import { schemaFile } from "../facts/schema-file.js";
import type { Stay } from "./assemble.js";
import type { Keyed } from "./outputs.js";
import type { Publication } from "./row.js";

/** The first part of a key in the state topic. But for `time`, the second is the cohort. */
export type EntryKind = "time" | "layout" | "group" | "patient" | "page" | "alias" | "erasure" | "deletion";

/** A row that has left its window. */
export interface Departure extends Stay {
  /** Until this stream time its facts are late. After it they would start a new row. */
  readonly lateUntil: number | null;
}

export interface StoredPatient {
  readonly sealedPages: number;
  readonly openPage: Buffer;
  readonly facts: number;
  readonly published: readonly (Stay & Publication)[];
  readonly departures: readonly Departure[];
  readonly hasDeparted: boolean;
}

const WHAT = "state topic";
const patientType = avsc.Type.forSchema(JSON.parse(schemaFile("internal/patient")));

export function entry(body: Buffer | undefined, kind: EntryKind, ...parts: (string | null)[]): Keyed<Buffer> {
  return { key: keyOf(kind, ...parts), value: body ? versioned(body) : null };
}

export const json = {
  encode: (value: unknown): Buffer | undefined =>
    value === undefined ? undefined : Buffer.from(JSON.stringify(value)),
  decode: <Value>(bytes: Buffer): Value => readVersioned(WHAT, bytes, (body) => JSON.parse(body.toString())),
};

export const storedPatient = {
  encode: (patient: StoredPatient): Buffer => patientType.toBuffer(patient),
  decode: (bytes: Buffer): StoredPatient =>
    readVersioned(WHAT, bytes, (body) => patientType.fromBuffer(body)),
};

export const page = {
  encode: (packed: string): Buffer => Buffer.from(packed, "latin1"),
  decode: (bytes: Buffer): string => readVersioned(WHAT, bytes, (body) => body.toString("latin1")),
};
