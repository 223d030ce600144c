/** A table whose rows are coded: `CODE_concept_id` and `CODE_source_value` at `TIME_datetime`. */
export interface CodedTable {
  readonly code: string;
  readonly time: string;
  readonly hasValue: boolean;
}

export const CODED_TABLES: ReadonlyMap<string, CodedTable> = new Map([
  ["measurement", { code: "measurement", time: "measurement", hasValue: true }],
  ["observation", { code: "observation", time: "observation", hasValue: true }],
  ["condition_occurrence", { code: "condition", time: "condition_start", hasValue: false }],
  ["drug_exposure", { code: "drug", time: "drug_exposure_start", hasValue: false }],
  ["procedure_occurrence", { code: "procedure", time: "procedure", hasValue: false }],
]);

const timeColumns = (name: string): string[] => [`${name}_datetime`, `${name}_date`];

/** The tables that are read, each with columns that no other table of patients has. */
export const DISTINCTIVE_COLUMNS: ReadonlyMap<string, readonly string[]> = new Map<string, readonly string[]>(
  [
    ...[...CODED_TABLES].map(([table, { time }]) => [table, [...timeColumns(time), `${table}_id`]] as const),
    ["visit_occurrence", [...timeColumns("visit_start"), "visit_concept_id"]],
    ["observation_period", ["observation_period_end_date", "observation_period_id"]],
    ["death", timeColumns("death")],
    ["person", ["year_of_birth", "birth_datetime", "gender_concept_id"]],
  ],
);

const VALUES = ["value_as_number", "value_as_concept_id", "value_as_string", "value_source_value"];
const VALUE_COLUMNS = [...VALUES, "operator_concept_id", "unit_source_value", "unit_concept_id"];

const OWN_COLUMNS: Readonly<Record<string, readonly string[]>> = {
  visit_occurrence: [
    "visit_occurrence_id",
    ...timeColumns("visit_end"),
    "visit_type_concept_id",
    "visit_source_value",
  ],
  measurement: ["measurement_time"],
  person: ["month_of_birth", "day_of_birth", "gender_source_value"],
};

/** The columns that are read of a table. */
export function columnsOf(table: string): string[] {
  const coded = CODED_TABLES.get(table);
  return [
    "person_id",
    ...(DISTINCTIVE_COLUMNS.get(table) ?? []),
    ...(coded ? [`${coded.code}_concept_id`, `${coded.code}_source_value`] : []),
    ...(OWN_COLUMNS[table] ?? []),
    ...(coded?.hasValue ? VALUE_COLUMNS : []),
  ];
}

/** The columns that a table must have: one from each list. */
export function requiredColumns(table: string): string[][] {
  const coded = CODED_TABLES.get(table);
  if (table === "person") return [["person_id"]];
  if (table === "visit_occurrence") return [["person_id"], timeColumns("visit_start"), ["visit_concept_id"]];
  if (table === "observation_period") return [["person_id"], ["observation_period_end_date"]];
  if (!coded) return [["person_id"], timeColumns(table)];
  const codes = [`${coded.code}_concept_id`, `${coded.code}_source_value`];
  return [["person_id"], timeColumns(coded.time), codes, ...(table === "measurement" ? [VALUES] : [])];
}

const OTHER_TABLES =
  /^(?:visit_detail|device_exposure|note(?:_nlp)?|specimen|fact_relationship|location|care_site|provider|payer_plan_period|cost|(?:drug|dose|condition)_era|episode(?:_event)?|metadata|cdm_source|concept(?:_\w+)?|vocabulary|domain|relationship|source_to_concept_map|drug_strength|cohort(?:_definition)?|attribute_definition)$/i;

/** Whether the model has a table of this name, read or not. */
export const isOmopName = (name: string): boolean =>
  DISTINCTIVE_COLUMNS.has(name.toLowerCase()) || OTHER_TABLES.test(name);

/** A file's table is its whole name before the extensions. Null for a table that is passed over. */
export function omopTable(fileName: string): string | null {
  const name = fileName
    .replace(/^.*[\\/]/, "")
    .replace(/\..*$/, "")
    .toLowerCase();
  return DISTINCTIVE_COLUMNS.has(name) ? name : null;
}
