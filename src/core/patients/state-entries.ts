import avsc from "avsc";
import { AvroWriter } from "../../facts/binary/writer.js";
import { FORMAT_VERSION, readVersioned, versioned } from "../../facts/format-version.js";
import { keyOf } from "../../facts/key.js";
import { schemaFile } from "../../facts/schema-file.js";
import type { Stay } from "../episodes/assemble.js";
import type { Publication } from "../episodes/row.js";
import type { Keyed } from "../outputs.js";

/** The first part of a key in the state topic. But for `time`, the second is the cohort. */
export type EntryKind = "time" | "layout" | "group" | "patient" | "page" | "alias" | "erasure" | "deletion";

/** A row that has left its window. */
export interface Departure extends Stay {
  /** Until this stream time its facts are late. After it they would start a new row. */
  readonly lateUntil: number | null;
}

export interface StoredPatient {
  readonly sealedPages: number;
  readonly openPage: string;
  readonly facts: number;
  readonly published: readonly (Stay & Publication)[];
  readonly departures: readonly Departure[];
  readonly hasDeparted: boolean;
}

const WHAT = "state topic";
const patientType = avsc.Type.forSchema(JSON.parse(schemaFile("internal/patient")));

const writer = new AvroWriter();

/** With no value, a tombstone. */
export function entry(
  value: Buffer | undefined,
  kind: EntryKind,
  ...parts: (string | null)[]
): Keyed<Buffer> {
  return { key: keyOf(kind, ...parts), value: value ?? null };
}

export const json = {
  encode: (value: unknown): Buffer | undefined =>
    value === undefined ? undefined : versioned(Buffer.from(JSON.stringify(value))),
  decode: <Value>(bytes: Buffer): Value => readVersioned(WHAT, bytes, (body) => JSON.parse(body.toString())),
};

export const storedPatient = {
  encode(patient: StoredPatient): Buffer {
    writer.begin().byte(FORMAT_VERSION);
    writer.int(patient.sealedPages);
    writer.latin1(patient.openPage);
    writer.int(patient.facts);
    writeStays(patient.published, ({ digest, gaps }) => {
      writer.double(digest);
      writer.count(gaps.length);
      for (const gap of gaps) writer.float(gap);
      writer.byte(0);
    });
    writeStays(patient.departures, ({ lateUntil }) => writer.optionalDouble(lateUntil));
    writer.byte(patient.hasDeparted ? 1 : 0);
    return writer.take();
  },
  decode(bytes: Buffer): StoredPatient {
    const stored = readVersioned(WHAT, bytes, (body) => patientType.fromBuffer(body));
    stored.openPage = stored.openPage.toString("latin1");
    return stored;
  },
};

function writeStays<Item extends Stay>(stays: readonly Item[], writeRest: (stay: Item) => void): void {
  writer.count(stays.length);
  for (const stay of stays) {
    writer.optionalText(stay.group);
    writer.optionalText(stay.encounter);
    writeRest(stay);
  }
  writer.byte(0);
}

export const page = {
  encode: (packed: string): Buffer => versioned(Buffer.from(packed, "latin1")),
  decode: (bytes: Buffer): string => readVersioned(WHAT, bytes, (body) => body.toString("latin1")),
};
