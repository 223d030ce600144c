import { SprimeError } from "../../errors.js";
import { Unusable } from "../../facts/dead-letter.js";
import type { Entry, OpenFile } from "../../files/entry.js";
import { isObject } from "../../formats/json.js";
import { openConnect } from "../../formats/rows/envelopes/connect.js";
import { readChange } from "../../formats/rows/envelopes/debezium.js";
import { dayCount } from "../../formats/rows/envelopes/logical-types.js";
import { flattenRow } from "../../formats/rows/flatten.js";
import { LIMITS } from "../../limits.js";
import { wordsOf } from "../../tables/columns/column-signs.js";
import type { SampleRow } from "../columns/table-head.js";

/** A count of days from 1970 stays below this for centuries. */
const MOST_DAYS = 200_000;
const DATE_NAME = /(?:^| )(?:date|dob|born)(?: |$)|birthdate/;

/** The resource in an entry, if it is FHIR. */
export function fhirResource(entry: Entry): unknown {
  const message = entry.kind === "data" ? openConnect(entry.data) : undefined;
  return isObject(message) && typeof message.resourceType === "string" ? message : undefined;
}

function cellsOf(data: unknown): Map<string, unknown> {
  const cells: Map<string, unknown> = flattenRow(data);
  const message = openConnect(data);
  const envelope = isObject(message) ? readChange(message)?.envelope : undefined;
  if (!envelope) return cells;
  // Without its schema, a Debezium date is a bare count of days.
  for (const [name, cell] of cells) {
    const isDays = typeof cell === "number" && Math.abs(cell) < MOST_DAYS && DATE_NAME.test(wordsOf(name));
    if (isDays) cells.set(name, dayCount(cell));
  }
  // The envelope's time is added last, so that it becomes the event time only of a table that has no other.
  if (isObject(envelope.source) && envelope.source.ts_ms) cells.set("source.ts_ms", envelope.source.ts_ms);
  return cells;
}

/** Turns a table's rows and JSON or Avro records alike into cells under one growing list of columns. */
export class SampleRows {
  readonly columns: string[];
  /** Why the first entry that is no row was refused. */
  firstRefusal: string | undefined;
  private readonly places = new Map<string, number>();

  private readonly path: string;

  constructor({ path, columns }: Pick<OpenFile, "path" | "columns">) {
    this.path = path;
    this.columns = [...columns];
  }

  of(entries: readonly Entry[]): SampleRow[] {
    const rows: SampleRow[] = [];
    for (const entry of entries) {
      try {
        if (entry.kind === "broken") throw entry.problem;
        if (entry.kind === "row") rows.push(entry.cells);
        if (entry.kind === "data") rows.push(this.place(cellsOf(entry.data)));
      } catch (error) {
        if (!(error instanceof Unusable)) throw error;
        this.firstRefusal ??= error.message;
      }
    }
    return rows;
  }

  private place(cells: Map<string, unknown>): SampleRow {
    const row: unknown[] = [];
    for (const [name, cell] of cells) {
      if (!this.places.has(name)) this.places.set(name, this.columns.push(name) - 1);
      row[this.places.get(name)!] = cell;
    }
    if (this.places.size > LIMITS.tableColumns)
      throw new SprimeError(`${this.path} has over ${LIMITS.tableColumns} fields`);
    return row;
  }
}
