import { SprimeError } from "../errors.js";
import { fileSize, peek } from "../files/bytes.js";
import type { Entry } from "../files/entry.js";
import { type OpenFile, type OpenOptions, openFile } from "../files/open-file.js";
import { FileSurvey } from "../files/survey.js";
import type { Conventions } from "../formats/conventions.js";
import { findLayout } from "./layout.js";
import { renderDraft } from "./render.js";
import { fhirResource, SampleRows } from "./sample.js";
import { draftSchedule } from "./schedule.js";
import { type Survey, UNDECIDED } from "./survey.js";
import { RowSurveyor } from "./survey-rows.js";
import { StatementSurveyor } from "./survey-statements.js";
import { draftVariables } from "./variables.js";

export interface DraftOptions extends Pick<OpenOptions, "onRead" | "onNotice"> {
  readonly outcome: string | undefined;
  readonly now: number;
}

type Batches = AsyncIterable<Entry[]>;

/** These many messages decide what each column is. All of the file decides the rest. */
const HEAD_MESSAGES = 5_000;
const UNKNOWN: Conventions = { decimal: undefined, dateOrder: undefined };

async function* batchesOf(file: OpenFile): AsyncGenerator<Entry[], void> {
  yield* file.batches;
}

function unusable(cause = "No message has both a patient and a time"): SprimeError {
  return new SprimeError(`Nothing in the sample could be used. ${cause}`);
}

/** On Kafka no file settles a decimal mark or a date order, so the draft states those that values need. */
async function settleSpellings(
  file: OpenFile,
  head: Entry[],
): Promise<Conventions & { isOrderOpen: boolean }> {
  const spellings = new FileSurvey(file, null);
  spellings.add(head, "thorough");
  const isInDoubt = spellings.isInDoubt(UNKNOWN) || spellings.settle(UNKNOWN).decimal === "comma";
  if (isInDoubt && fileSize(file.path) !== null) {
    for await (const batch of (await openFile(file.path)).batches) spellings.add(batch, "thorough");
  }
  const { decimal, dateOrder } = spellings.settle(UNKNOWN);
  return {
    decimal:
      decimal === "comma" || spellings.isInDoubt({ decimal: undefined, dateOrder: "dmy" })
        ? decimal
        : undefined,
    dateOrder,
    isOrderOpen: spellings.isInDoubt({ decimal: "point", dateOrder }),
  };
}

async function surveyTable(file: OpenFile, head: Entry[], batches: Batches): Promise<Survey> {
  const sample = new SampleRows(file.columns);
  const firstRows = sample.of(head);
  if (firstRows.length === 0) throw unusable(sample.firstRefusal ?? "It has no rows");
  const layout = findLayout(sample.columns, firstRows);
  const { decimal, dateOrder, isOrderOpen } = await settleSpellings(file, head);
  // Either order gives the sample's span well enough.
  const conventions: Conventions = { decimal, dateOrder: isOrderOpen ? "dmy" : dateOrder };
  const surveyor = new RowSurveyor(sample.columns, layout, conventions, file.kind !== "table");
  for await (const batch of batches) for (const row of sample.of(batch)) surveyor.add(row);
  const survey = surveyor.finish();
  if (survey.spans().length === 0) throw unusable();
  if (isOrderOpen) survey.source.dateOrder = UNDECIDED;
  return survey;
}

async function surveyMessages(format: "fhir" | "hl7v2", batches: Batches): Promise<Survey> {
  const surveyor = new StatementSurveyor(format);
  for await (const batch of batches) {
    for (const entry of batch) surveyor.add(entry.kind === "hl7" ? entry.bytes : fhirResource(entry));
  }
  if (surveyor.survey.patients.size === 0) throw unusable(surveyor.firstRefusal);
  return surveyor.survey;
}

/** A commented configuration that suits the sample. It holds no patient's identifier. */
export async function draftConfig(path: string, options: DraftOptions): Promise<string> {
  const file = await openFile(path, options);
  if (file.kind === "empty") throw unusable("It is empty");
  const { head, all } = await peek(batchesOf(file), HEAD_MESSAGES);
  const first = head.flat();
  const format = file.kind === "hl7" ? "hl7v2" : first.some(fhirResource) ? "fhir" : null;
  const survey = await (format ? surveyMessages(format, all) : surveyTable(file, first, all));
  const variables = draftVariables(survey, options.outcome);
  const covariates = variables.filter(({ isOutcome, isSpare }) => !isOutcome && !isSpare).length;
  if (covariates === 0)
    throw new SprimeError("The sample has no numeric or categorical column or code to serve as a covariate");
  if (survey.source.dateOrder === UNDECIDED) {
    options.onNotice?.(
      "The sample's dates are ambiguous: the day or the month may come first. Set dateOrder in the draft",
    );
  }
  if (options.outcome === undefined) options.onNotice?.("Name the outcome in the draft, or give --outcome");
  return renderDraft(survey, variables, draftSchedule(survey.spans(), covariates, options.now));
}
