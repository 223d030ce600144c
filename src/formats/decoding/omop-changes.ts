import { Unusable } from "../../facts/dead-letter.js";
import { isObject, type JsonObject } from "../json.js";
import { foldName } from "../names.js";
import { readOmop, tableOfRow } from "../omop/read.js";
import { OmopColumns } from "../omop/row.js";
import { CODED_TABLES, omopTable } from "../omop/tables.js";
import { type Change, readChange } from "../rows/envelopes/debezium.js";
import { unwrapUnion } from "../rows/envelopes/unions.js";
import { DEATH, DISCHARGE, type ReadOptions, type Statement } from "../statement.js";

const VISIT = "visit_occurrence";
const NUMBERED_TABLES = [...CODED_TABLES.keys(), VISIT, "observation_period"];
const KEYS = new OmopColumns(["person", ...NUMBERED_TABLES].map((table) => `${table}_id`));

function tableNamed({ envelope, before, after }: Change): string | null {
  const source = unwrapUnion(envelope.source);
  const table = unwrapUnion(isObject(source) ? source.table : (after ?? before)?.__table);
  return typeof table === "string" ? table : null;
}

/** The identifiers that `readOmop` gives to a row's statements. */
function idsOf(row: JsonObject, table: string, { source }: ReadOptions): string[] {
  const number = KEYS.of(row).whole(table === DEATH ? "person_id" : `${table}_id`);
  if (number === null) return [];
  return (table === VISIT ? [table, DISCHARGE] : [table]).map((kind) => `${source.topic} ${kind} ${number}`);
}

/** The table of a primary key. `person_id` is the key of both PERSON and DEATH, so there the topic's name decides. */
function tableOfKey(key: JsonObject, { source }: ReadOptions): string {
  const cells = KEYS.of(key);
  const isOnlyColumn = Object.keys(key).length === 1;
  const numbered = NUMBERED_TABLES.find((table) => cells.whole(`${table}_id`) !== null);
  return (isOnlyColumn && numbered) || source.topic.split(".").at(-1)!;
}

/** Reads a Debezium delete, whose `before` may hold only the primary key, or a tombstone's key. */
export function readOmopDelete(row: unknown, named: string | null, options: ReadOptions): Statement[] {
  const cells = isObject(row) ? row : {};
  const table = omopTable(named ?? tableOfRow(cells) ?? tableOfKey(cells, options));
  if (table === null && named !== null) return [];
  const patient = KEYS.of(cells).whole("person_id");
  if (table === "person" && patient !== null) return [{ kind: "erasure", patient }];
  const ids = table === null ? [] : idsOf(cells, table, options);
  const isStay =
    table === VISIT && foldName(options.source.fields.encounter ?? "") === foldName(`${VISIT}_id`);
  if (isStay && ids.length > 0)
    return [{ kind: "stayDeletion", encounter: KEYS.of(cells).whole(`${VISIT}_id`)! }];
  if (ids.length > 0) return ids.map((id) => ({ kind: "deletion", id }));
  throw new Unusable(
    "unsupported",
    "The delete or tombstone names no OMOP row: it needs the primary key, and for person_id the table's name too",
  );
}

/** Reads a row or a change event. A Debezium update replaces the whole row, and so withdraws what it no longer holds. */
export function readOmopMessage(message: JsonObject, options: ReadOptions): Statement[] {
  const change = readChange(message);
  if (!change) return readOmop(message, null, options);
  const named = tableNamed(change);
  if (!change.after) return readOmopDelete(change.before, named, options);
  const { updated } = change.revision;
  const revision = { ...change.revision, updated: updated === null ? null : { epochMs: updated } };
  const statements = readOmop(change.after, named, options).map((one) =>
    one.kind === "result" ? { ...one, revision, isWhole: change.isUpdate } : one,
  );
  const [first] = statements;
  if (!change.isUpdate || first?.kind !== "result") return statements;
  const said = statements.flatMap((one) => (one.kind === "result" ? one.ids : []));
  const table = named === null ? tableOfRow(change.after) : omopTable(named);
  const cleared = idsOf(change.after, table!, options).filter((id) => !said.includes(id));
  const nothing = { time: null, codes: [], status: "withdrawn", readings: [] } as const;
  return [...statements, ...cleared.map((id) => ({ ...first, ...nothing, ids: [id] }))];
}
