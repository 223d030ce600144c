import type { Entry } from "../../files/entry.js";
import type { FoundFile } from "../../files/sources/arguments.js";
import { omopTableOf } from "../../files/sources/inputs.js";
import { bindOmopColumns, OMOP_SURVEYED } from "../../files/sources/omop-file.js";
import { readFhir } from "../../formats/fhir/read.js";
import { readHl7 } from "../../formats/hl7v2/read.js";
import { readOmop, tableOfRow } from "../../formats/omop/read.js";
import { requiredColumns } from "../../formats/omop/tables.js";
import { flattenRow } from "../../formats/rows/flatten.js";
import type { ReadOptions, Statement } from "../../formats/statement.js";
import type { StatementFormat, StatementSurveyor } from "../survey/statements.js";
import { UNDECIDED } from "../survey/survey.js";
import { detectConventions } from "./conventions.js";
import type { OpenSample } from "./open-sample.js";
import { fhirResource, SampleRows } from "./sample-rows.js";

/** A table that is merely called `measurement.csv` is no OMOP: it must have the model's columns too. */
function isOmop({ file, head }: OpenSample, { names }: FoundFile): boolean {
  const rows = new SampleRows(file);
  rows.of(head.slice(0, 1));
  const columns = rows.columns.map((name) => name.toLowerCase());
  const table = omopTableOf(names);
  if (table === null || tableOfRow(Object.fromEntries(columns.map((name) => [name, ""]))) !== table)
    return false;
  return requiredColumns(table).every((choice) => choice.some((name) => columns.includes(name)));
}

/** The format of a file that needs no mapping of its columns. Null for any other table. */
export function statementFormatOf(sample: OpenSample, found: FoundFile): StatementFormat | null {
  if (sample.file.kind === "hl7") return "hl7v2";
  if (sample.head.some(fhirResource)) return "fhir";
  return isOmop(sample, found) ? "omop" : null;
}

async function omopReader(
  sample: OpenSample,
  table: string,
  surveyor: StatementSurveyor,
): Promise<(entry: Entry, options: ReadOptions) => Statement[]> {
  const { conventions, isOrderOpen } = await detectConventions(sample, OMOP_SURVEYED);
  const { source } = surveyor;
  Object.assign(surveyor.conventions, conventions);
  if (!isOrderOpen && conventions.dateOrder) source.dateOrder = conventions.dateOrder;
  if (isOrderOpen) source.dateOrder ??= UNDECIDED;
  if (conventions.decimal === "comma") source.decimal = "comma";
  const rowOf = sample.file.kind === "table" ? bindOmopColumns(sample.file, table, surveyor.options) : null;
  return (entry, options) => {
    if (entry.kind === "row") return readOmop(rowOf!(entry.cells), table, options);
    return entry.kind === "data" ? readOmop(Object.fromEntries(flattenRow(entry.data)), table, options) : [];
  };
}

const readMessage = (entry: Entry, options: ReadOptions): Statement[] =>
  entry.kind === "hl7" ? readHl7(entry.bytes, options) : readFhir(fhirResource(entry), options);

export async function surveyMessages(
  sample: OpenSample,
  found: FoundFile,
  surveyor: StatementSurveyor,
): Promise<void> {
  const read =
    surveyor.source.format === "omop"
      ? await omopReader(sample, omopTableOf(found.names)!, surveyor)
      : readMessage;
  for await (const batch of sample.batches()) {
    for (const entry of batch) surveyor.add((options) => read(entry, options));
  }
}
