import { readVersioned, versioned } from "../../facts/format-version.js";
import { keyOf } from "../../facts/key.js";
import type { Keyed } from "../outputs.js";

/** The first part of a key in the state topic. Except for `time`, the second part is the cohort. */
export type EntryKind =
  | "time"
  | "layout"
  | "coverage"
  | "sources"
  | "group"
  | "patient"
  | "page"
  | "alias"
  | "erasure"
  | "deletion"
  | "serving"
  | "latest-model"
  | "pinned-model";

export const STATE_TOPIC = "state topic";

/** A record for the state topic, which is a tombstone if it has no value. */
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
  decode: <Value>(bytes: Buffer): Value =>
    readVersioned(STATE_TOPIC, bytes, (body) => JSON.parse(body.toString())),
};

export const page = {
  encode: (packed: string): Buffer => versioned(Buffer.from(packed, "latin1")),
  decode: (bytes: Buffer): string => readVersioned(STATE_TOPIC, bytes, (body) => body.toString("latin1")),
};
