import type { SourceConfig } from "../../config/source-schema.js";
import { SprimeError } from "../../errors.js";
import type { Decoder } from "../../formats/decoder.js";
import { foldName } from "../../formats/names.js";
import type { Cells } from "../../formats/rows/row-reader.js";
import { fileSize } from "../bytes.js";
import type { Entry, RowEntry } from "../entry.js";
import { type OpenFile, type OpenOptions, openFile } from "../open-file.js";
import { FileSurvey, type Surveyed } from "../survey.js";
import { bindColumns } from "./columns.js";
import { fieldNamesIn, overlookedFields } from "./overlooked.js";

/** A file that fits its source. */
export interface SourceFile extends OpenFile {
  readonly survey: FileSurvey;
  /** A table's row, in the slots of the decoder's fields. */
  cellsOf(row: RowEntry): Cells;
}

const FORMATS: Readonly<Record<OpenFile["kind"], { name: string; fit: readonly SourceConfig["format"][] }>> =
  {
    table: { name: "is not JSON, Avro or HL7 v2, so it is read as a table", fit: ["record", "result"] },
    json: { name: "is JSON", fit: ["record", "result", "fhir"] },
    avro: { name: "is an Avro container", fit: ["record", "result", "fhir"] },
    hl7: { name: "is HL7 v2", fit: ["hl7v2"] },
    empty: { name: "is empty", fit: ["record", "result", "fhir", "hl7v2"] },
  };

function surveyedNames({ rows }: Decoder): Surveyed {
  const names = (slots: readonly number[]): Set<string> => {
    const paths = slots.map((slot) => rows!.fields.names[slot]!).filter(Boolean);
    return new Set(paths.flatMap((path) => [path, path.split(".").at(-1)!]).map(foldName));
  };
  return {
    numbers: names(rows?.numberSlots ?? []),
    dates: names(rows ? [rows.time, rows.issued, rows.birthDate] : []),
  };
}

/** Settles the decoder's conventions before the first batch that needs them, by a pass over the whole file. */
async function* settled(
  file: OpenFile,
  survey: FileSurvey,
  decoder: Decoder,
  expected: readonly string[],
): AsyncGenerator<Entry[], void> {
  const given = { ...decoder.conventions };
  const isPipe = fileSize(file.path) === null;
  let isSettled = decoder.rows === null;
  for await (const batch of file.batches) {
    if (!isSettled) survey.add(batch, isPipe ? "thorough" : "glance");
    if (!isSettled && survey.isInDoubt(given)) {
      const whole = isPipe ? survey : new FileSurvey(file, surveyedNames(decoder));
      if (!isPipe)
        for await (const other of (await openFile(file.path, { expected })).batches)
          whole.add(other, "thorough");
      Object.assign(decoder.conventions, whole.settle(given));
      isSettled = !isPipe;
    }
    yield batch;
  }
}

async function* withNotices(
  batches: AsyncIterable<Entry[]>,
  file: OpenFile,
  source: SourceConfig,
  { onNotice }: Pick<OpenOptions, "onNotice">,
): AsyncGenerator<Entry[], void> {
  let isFirst = true;
  for await (const batch of batches) {
    if (isFirst && batch.length > 0) {
      const names = file.kind === "table" ? file.columns : fieldNamesIn(batch);
      for (const notice of overlookedFields(file.path, names, source)) onNotice?.(notice);
      isFirst = false;
    }
    yield batch;
  }
}

/** `decoder` must be this file's own, as it takes on the file's conventions. */
export async function openSourceFile(
  path: string,
  source: SourceConfig,
  decoder: Decoder,
  options: Omit<OpenOptions, "expected">,
): Promise<SourceFile> {
  const expected = decoder.rows?.fields.names.filter(Boolean) ?? [];
  const file = await openFile(path, { ...options, expected });
  const { name, fit } = FORMATS[file.kind];
  if (!fit.includes(source.format)) {
    throw new SprimeError(
      `${path} ${name}, but the source "${source.topic}" has format ${source.format}. Pick another with --source`,
    );
  }
  if (file.kind === "empty") options.onNotice?.(`${path} is empty`);
  const columns = file.kind === "table" ? bindColumns(file, decoder.rows!, options.onNotice) : [];
  const survey = new FileSurvey(file, surveyedNames(decoder));
  const batches = settled(file, survey, decoder, expected);
  return {
    ...file,
    survey,
    batches: source.format === "result" ? withNotices(batches, file, source, options) : batches,
    cellsOf: ({ cells }) => columns.map((column) => (column < 0 ? undefined : cells[column])),
  };
}
