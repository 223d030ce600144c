import { Unusable } from "../../facts/dead-letter.js";
import { isObject } from "../json.js";
import { openConnect } from "./envelopes/connect.js";
import { readChange } from "./envelopes/debezium.js";
import { unscaleStruct } from "./envelopes/logical-types.js";
import { unwrapUnion } from "./envelopes/unions.js";

export type Cell = string | number | boolean | null;

function addLeaves(value: object, prefix: string, cells: Map<string, Cell>): void {
  for (const [key, child] of Object.entries(value)) {
    const inner = unscaleStruct(unwrapUnion(child));
    if (isObject(inner)) addLeaves(inner, `${prefix}${key}.`, cells);
    else if (typeof inner !== "object" || inner === null) cells.set(prefix + key, inner as Cell);
  }
}

/** A message's row by path, out of its envelopes and unions, for a reader with no configuration. Lists are left out. */
export function flattenRow(data: unknown): Map<string, Cell> {
  const message = openConnect(data);
  if (!isObject(message))
    throw new Unusable("malformed", "The message is not a JSON object or an Avro record");
  const change = readChange(message);
  if (change && !change.after) throw new Unusable("unsupported", "The message deletes a row");
  const cells = new Map<string, Cell>();
  addLeaves(change?.after ?? message, "", cells);
  return cells;
}
