import {
  ADMISSION,
  DEATH,
  DISCHARGE,
  OBSERVATION_END,
  type Reading,
  type ReadOptions,
  type Statement,
  sexSpellings,
} from "../statement.js";
import { isListedStay } from "../stays.js";
import { GENDERS, INPATIENT_VISITS, STILL_PATIENT } from "./concepts.js";
import { OmopColumns, type OmopRow } from "./row.js";
import { CODED_TABLES, type CodedTable, columnsOf, DISTINCTIVE_COLUMNS, omopTable } from "./tables.js";
import { UNITS_DISAGREE, unitsDisagree } from "./units.js";
import { readValue } from "./value.js";

const DISTINCTIVE = new OmopColumns(["person_id", ...[...DISTINCTIVE_COLUMNS.values()].flat()]);
/** A code that was saved as a float. It needs four digits or more, since in ICD-9 250.0 is not 250. */
const CODE_SAVED_AS_FLOAT = /^(\d{4,})\.0$/;

/** How warehouses end a period that is still open. */
const OPEN_END = /^(?:2099|2999|9999)-?12-?31|^(?:12.31|31.12).(?:2099|2999|9999)/;

const NO_TIME: Statement = { kind: "unusable", code: "no_time", message: "The row holds no date" };
const NO_VISIT_CONCEPT: Statement = {
  kind: "warning",
  codes: [ADMISSION, DISCHARGE],
  message:
    "Some visits have no visit_concept_id, so they are not taken as stays. The source's stays can list their visit_source_value",
};
const NO_ROW: Statement = {
  kind: "unusable",
  code: "unsupported",
  message: "The message is not a row of an OMOP table: it has no person_id",
};

/** The columns that a source reads of a table, with those that it maps itself. */
export function omopColumns(table: string, { source, splitFields }: ReadOptions): string[] {
  const { encounter } = source.fields;
  return [...columnsOf(table), ...(encounter === undefined ? [] : [encounter]), ...splitFields];
}

const finders = new WeakMap<ReadOptions, Map<string, OmopColumns>>();

function finderOf(table: string, options: ReadOptions): OmopColumns {
  if (!finders.has(options)) finders.set(options, new Map());
  const byTable = finders.get(options)!;
  if (!byTable.has(table)) byTable.set(table, new OmopColumns(omopColumns(table, options)));
  return byTable.get(table)!;
}

/** Identifies a row's table by its columns. Null for a table that is not read. */
export function tableOfRow(row: object): string | null {
  const cells = DISTINCTIVE.of(row);
  // PROVIDER has a gender and a year of birth too.
  if (cells.cell("person_id") === undefined) return null;
  for (const [table, columns] of DISTINCTIVE_COLUMNS) {
    if (columns.some((column) => cells.cell(column) !== undefined)) return table;
  }
  return null;
}

/** Reads a row of the OMOP Common Data Model. `table` is a file's name, or null where the columns must tell. */
export function readOmop(
  row: Record<string, unknown>,
  table: string | null,
  options: ReadOptions,
): Statement[] {
  const name = table === null ? tableOfRow(row) : DISTINCTIVE_COLUMNS.has(table) ? table : omopTable(table);
  if (name === null)
    return table === null && DISTINCTIVE.of(row).cell("person_id") === undefined ? [NO_ROW] : [];
  const cells = finderOf(name, options).of(row);
  const coded = CODED_TABLES.get(name);
  if (coded) return readCoded(cells, name, coded, options);
  if (name === "person") return [readPerson(cells, options)];
  if (name === "visit_occurrence") return readVisit(cells, options);
  if (name === "observation_period") return readPeriod(cells, options);
  // A person dies once, so a second row corrects the first.
  return [result(cells, options, cells.time("death"), idOf(cells, "person", DEATH), event([DEATH]))];
}

const event = (codes: readonly string[]): Reading => ({ codes, value: 1, isEvent: true });

/** A row's identifier. It includes the kind of row, since each table numbers its own. */
function idOf(row: OmopRow, table: string, kind = table): string | null {
  const id = row.whole(`${table}_id`);
  return id && `${kind} ${id}`;
}

function labelsOf(row: OmopRow, { splitFields }: ReadOptions): Record<string, string> {
  return Object.fromEntries(splitFields.map((field) => [field, row.whole(field) ?? ""]));
}

function result(
  row: OmopRow,
  options: ReadOptions,
  time: string | null,
  id: string | null,
  reading: Reading,
): Statement {
  if (time === null) return NO_TIME;
  const { topic, fields } = options.source;
  return {
    kind: "result",
    patient: row.whole("person_id"),
    encounter: fields.encounter === undefined ? null : row.concept(fields.encounter),
    labels: labelsOf(row, options),
    time,
    issued: null,
    ids: id === null ? [] : [`${topic} ${id}`],
    codes: reading.codes,
    status: "final",
    readings: [reading],
  };
}

function readCoded(
  row: OmopRow,
  table: string,
  { code, time, hasValue }: CodedTable,
  options: ReadOptions,
): Statement[] {
  const sourceValue = row.text(`${code}_source_value`);
  const whole = sourceValue && CODE_SAVED_AS_FLOAT.exec(sourceValue)?.[1];
  const codes = [row.concept(`${code}_concept_id`), whole, sourceValue].flatMap((name) => name || []);
  const reading = hasValue ? readValue(row, table, codes) : event(codes);
  const found = result(row, options, row.time(time), idOf(row, table), reading);
  return reading.units && unitsDisagree(row)
    ? [found, { kind: "warning", message: UNITS_DISAGREE, codes }]
    : [found];
}

function readPeriod(row: OmopRow, options: ReadOptions): Statement[] {
  const end = row.time("observation_period_end");
  if (end === null || OPEN_END.test(end)) return [];
  return [result(row, options, end, idOf(row, "observation_period"), event([OBSERVATION_END]))];
}

/** Any visit is an event under its concept. A stay is an admission and, once it has ended, a discharge. */
function readVisit(row: OmopRow, options: ReadOptions): Statement[] {
  const concept = row.concept("visit_concept_id");
  const isStay =
    INPATIENT_VISITS.has(concept ?? "") ||
    isListedStay(options.source, concept, row.text("visit_source_value"));
  const codes = [...(isStay ? [ADMISSION] : []), ...(concept === null ? [] : [concept])];
  if (codes.length === 0) return options.source.stays ? [] : [NO_VISIT_CONCEPT];
  const start = result(row, options, row.time("visit_start"), idOf(row, "visit_occurrence"), event(codes));
  const end = row.time("visit_end");
  if (!isStay || end === null || row.concept("visit_type_concept_id") === STILL_PATIENT) return [start];
  return [start, result(row, options, end, idOf(row, "visit_occurrence", DISCHARGE), event([DISCHARGE]))];
}

/** A person's birth date. Many warehouses keep only the year, or the year and month. */
function birthDateOf(row: OmopRow): string | null {
  const exact = row.text("birth_datetime");
  const [year, month, day] = ["year", "month", "day"].map((part) => row.concept(`${part}_of_birth`));
  // A number in birth_datetime does not say what it counts.
  if (!year || (exact !== null && !/^-?\d+$/.test(exact))) return exact;
  return [year, month, month && day].flatMap((part) => part?.padStart(2, "0") ?? []).join("-");
}

function readPerson(row: OmopRow, options: ReadOptions): Statement {
  const sex = GENDERS.get(row.concept("gender_concept_id") ?? "") ?? row.text("gender_source_value");
  return {
    kind: "demographics",
    patient: row.whole("person_id"),
    labels: labelsOf(row, options),
    issued: null,
    birthDate: birthDateOf(row),
    sex: sexSpellings(sex ?? ""),
  };
}
