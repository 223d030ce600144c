import { Unusable } from "../../../facts/dead-letter.js";
import type { Revision } from "../../../facts/details.js";
import { isObject, type JsonObject } from "../../json.js";
import { parseEmbedded } from "./connect.js";
import { unwrapUnion } from "./unions.js";

/** A change to one row of a database. With no `after`, the row was deleted. */
export interface Change {
  readonly before: JsonObject | null;
  readonly after: JsonObject | null;
  /** An update need not come with its `before`: by default, PostgreSQL sends none. */
  readonly isUpdate: boolean;
  readonly revision: Revision;
  /** The rest of the envelope, for fields such as `source.ts_ms`. */
  readonly envelope: JsonObject;
}

const OPERATION = /^[crudtm]$/;
const ADDED_FIELD = /^__(?:op|deleted|table|db|schema|name|connector|lsn|ts_[mun]s|source_\w+)$/;
const ENVELOPE_KEY = /^(?:before|after|source|transaction|ts_[mun]s)$/;

function image(value: unknown): JsonObject | null {
  const inner = unwrapUnion(value);
  // A row of one column can look like a union, so a wrapper is removed only if it holds an object.
  const row = parseEmbedded(isObject(inner) ? inner : value);
  return isObject(row) ? row : null;
}

function wholeNumber(value: unknown): number | null {
  const stamp = unwrapUnion(value);
  return Number.isSafeInteger(stamp) ? (stamp as number) : null;
}

/**
 * A change's place in the database's log. The connector's own clock comes second, since a restart reads old
 * changes again.
 */
function revisionOf(readAt: unknown, committedAt: unknown, place: unknown): Revision {
  const [read, committed, count] = [readAt, committedAt, place].map(wholeNumber) as [
    number | null,
    number | null,
    number | null,
  ];
  return { updated: count === null ? (read ?? committed) : committed || read, count, isLogged: true };
}

/** Whether a row has a field that only Debezium adds. */
export const isDebeziumField = (name: string): boolean => name[0] === "_" && ADDED_FIELD.test(name);

/** Reads the output of Debezium's ExtractNewRecordState: the row itself, with `__op` or `__deleted`. */
function flattened(message: JsonObject): Change | null {
  if (message.__deleted === undefined && message.__op === undefined) return null;
  const deleted = unwrapUnion(message.__deleted);
  const operation = unwrapUnion(message.__op);
  const isDelete = deleted === true || deleted === "true" || operation === "d";
  return {
    before: isDelete ? message : null,
    after: isDelete ? null : message,
    isUpdate: operation === "u",
    revision: revisionOf(message.__ts_ms, message.__source_ts_ms, message.__lsn ?? message.__source_lsn),
    envelope: {},
  };
}

/** Reads a Debezium change event. Null for any other message. */
export function readChange(message: JsonObject): Change | null {
  if (message.after === undefined && message.before === undefined && message.op === undefined) {
    return flattened(message);
  }
  const { before, after, ...envelope } = message;
  const operation = unwrapUnion(message.op);
  const isEnvelope =
    operation === undefined
      ? Object.keys(message).every((key) => ENVELOPE_KEY.test(key))
      : typeof operation === "string" &&
        OPERATION.test(operation) &&
        (before !== undefined || after !== undefined || isObject(message.source));
  if (!isEnvelope) return flattened(message);
  if (operation === "t" || operation === "m") {
    throw new Unusable("unsupported", "A Debezium truncate or message event changes no patient");
  }
  const change = { before: image(before), after: operation === "d" ? null : image(after) };
  const isDelete = operation === "d" || (operation === undefined && after === null && change.before !== null);
  if (change.after === null && !isDelete)
    throw new Unusable("malformed", "The Debezium event has no row in after");
  const isUpdate = operation === "u" || (!isDelete && change.before !== null);
  const source = unwrapUnion(message.source);
  const { ts_ms: committed, lsn } = isObject(source) ? source : ({} as JsonObject);
  return { ...change, isUpdate, revision: revisionOf(message.ts_ms, committed, lsn), envelope };
}
