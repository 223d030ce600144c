import { SprimeError } from "../../errors.js";
import type { OpenOptions } from "../../files/entry.js";
import { openFile } from "../../files/open-file.js";
import type { FoundFile } from "../../files/sources/arguments.js";
import { foldName } from "../../formats/names.js";
import type { ColumnRoles } from "../columns/column-roles.js";
import { linkStays } from "../columns/link-stays.js";
import { findRoles } from "../columns/roles.js";
import { type SampleRow, TableHead } from "../columns/table-head.js";
import { type DateAndTime, findTimesOfDay, withTimesJoined } from "../columns/times-of-day.js";
import { RowSurveyor } from "../survey/rows.js";
import { type FeedSurvey, type SourceDraft, UNDECIDED } from "../survey/survey.js";
import { detectConventions } from "./conventions.js";
import { findDictionary, takeLabels } from "./dictionary.js";
import type { OpenSample } from "./open-sample.js";
import { SampleRows } from "./sample-rows.js";

/** Files and the source that reads them. */
export interface SourceFiles {
  readonly files: readonly FoundFile[];
  readonly source: SourceDraft;
}

export function unusableSample(cause = "No message has both a patient and a time"): SprimeError {
  return new SprimeError(`Nothing in the sample could be used. ${cause}`);
}

/** The files that have the same columns. The first stays open, as a pipe cannot be opened again. */
export class SampleTable {
  readonly files: FoundFile[];
  readonly rows: SampleRows;
  readonly head: TableHead;
  readonly timesOfDay: readonly DateAndTime[];

  constructor(
    readonly sample: OpenSample,
    found: FoundFile,
  ) {
    this.files = [found];
    this.rows = new SampleRows(sample.file);
    const first = this.rows.of(sample.head);
    if (first.length === 0) throw unusableSample(this.rows.firstRefusal ?? "It has no rows");
    const head = new TableHead([...this.rows.columns], first);
    const pairs = findTimesOfDay(head);
    this.timesOfDay = pairs;
    this.head =
      pairs.length === 0
        ? head
        : new TableHead(
            head.columns,
            first.map((row) => withTimesJoined(row, pairs)),
          );
  }

  /** A key that is equal for all files of one table. */
  get signature(): string {
    return JSON.stringify([
      this.files[0]!.topic,
      this.sample.file.kind === "table",
      this.head.columns.map(foldName),
    ]);
  }

  async forEachRow(options: OpenOptions, take: (row: SampleRow) => void): Promise<void> {
    for (const [at, { path }] of this.files.entries()) {
      const batches =
        at === 0 ? this.sample.batches() : (await openFile(path, { onRead: options.onRead })).batches;
      for await (const batch of batches)
        for (const row of this.rows.of(batch)) take(withTimesJoined(row, this.timesOfDay));
    }
  }
}

function sharedWith(table: SampleTable, tables: readonly SampleTable[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { head } of tables.filter((other) => other !== table)) {
    for (const name of new Set(head.columns.map(foldName))) counts.set(name, (counts.get(name) ?? 0) + 1);
  }
  counts.delete("");
  return counts;
}

async function surveyTable(
  table: SampleTable,
  roles: ColumnRoles,
  survey: FeedSurvey,
  options: OpenOptions,
): Promise<SourceFiles> {
  const { conventions, isOrderOpen } = await detectConventions(table.sample, null);
  const surveyor = new RowSurveyor(
    survey,
    table.rows.columns,
    roles,
    conventions,
    table.sample.file.kind !== "table",
    table.timesOfDay,
  );
  await table.forEachRow(options, (row) => surveyor.add(row));
  if (!surveyor.isUsable) throw unusableSample();
  const source = surveyor.finish();
  for (const notice of surveyor.notices()) options.onNotice?.(`${table.files[0]!.path}: ${notice}`);
  return { files: table.files, source: isOrderOpen ? { ...source, dateOrder: UNDECIDED } : source };
}

/** Surveys the tables of patients, then takes labels from the dictionaries. `onFailure` is called for any other table. */
export async function surveyTables(
  all: readonly SampleTable[],
  survey: FeedSurvey,
  options: OpenOptions,
  onFailure: (file: FoundFile, error: unknown) => void,
): Promise<SourceFiles[]> {
  const dictionaries = all.flatMap((table) => {
    const shared = sharedWith(table, all);
    const columns = findDictionary(table.head, table.files[0]!.names[0]!, (name) =>
      shared.has(foldName(name)),
    );
    return columns && (all.length > 1 || survey.patients.size > 0) ? { table, columns } : [];
  });
  const tables = all.filter((table) => !dictionaries.some((dictionary) => dictionary.table === table));
  const isAlone = tables.length === 1 && survey.patients.size === 0;
  const withRoles = tables.flatMap((table) => {
    try {
      return {
        table,
        head: table.head,
        roles: findRoles(table.head, isAlone ? null : sharedWith(table, tables)),
      };
    } catch (error) {
      onFailure(table.files[0]!, error);
      return [];
    }
  });
  linkStays(withRoles);
  const sources: SourceFiles[] = [];
  for (const { table, roles } of withRoles) {
    await surveyTable(table, roles, survey, options).then(
      (source) => sources.push(source),
      (error: unknown) => onFailure(table.files[0]!, error),
    );
  }
  dropSharedMarkers(
    withRoles.filter(({ roles }) => roles.code === undefined).map(({ head }) => head.columns),
    survey,
  );
  for (const { table, columns } of dictionaries)
    await table.forEachRow(options, (row) => takeLabels(row, columns, survey));
  return sources;
}

/**
 * Drops the markers whose column is in two tables: `at` applies to every `record` source, and would mark the
 * rows of both.
 */
function dropSharedMarkers(headers: readonly (readonly string[])[], survey: FeedSurvey): void {
  for (const { code, kind, role } of survey.candidates.values()) {
    if (kind !== "time" || role === "death") continue;
    if (headers.filter((columns) => columns.some((name) => foldName(name) === foldName(code))).length < 2)
      continue;
    survey.candidates.delete(code);
    survey.leftOut.set(code, "times that two tables have under one name; rename one to make it a marker");
  }
}
