import type { Config } from "../../config/schema.js";
import type { SourceConfig } from "../../config/sections/source-schema.js";
import { splitFields } from "../../config/split-fields.js";
import { SprimeError } from "../../errors.js";
import type { Origin } from "../../facts/fact.js";
import type { FactSink } from "../../facts/sink.js";
import type { Conventions } from "../../formats/conventions.js";
import { createDecoder } from "../../formats/decoding/decoder.js";
import type { ExportDayCheck } from "../../formats/feed/export-day.js";
import { bytesOf, type Entry, type OpenFile, type OpenOptions } from "../entry.js";
import { openFile } from "../open-file.js";
import { FileSurvey } from "../survey.js";
import { mappedBinding } from "./columns.js";
import { withConventionsSettled } from "./conventions.js";
import { type Input, omopTableOf } from "./inputs.js";
import { omopBinding } from "./omop-file.js";
import { withUnmappedFieldNotices } from "./unmapped-fields.js";

/** A file that fits its source. */
export interface SourceFile extends OpenFile {
  readonly survey: FileSurvey;
  /** The source's decimal mark and date order, completed from the file once a batch needs them. */
  readonly conventions: Conventions;
  decode(entry: Entry, position: number, sink: FactSink): void;
}

export interface SourceFileOptions extends Pick<OpenOptions, "onRead"> {
  readonly onNotice: (notice: string) => void;
  /** Whether columns that the source does not map are needed too. */
  readonly keepsAllColumns?: boolean;
  /** Shared by all files of the source. */
  readonly exportDayCheck?: ExportDayCheck;
}

const ROWS = ["record", "result", "omop"] as const;
const FORMATS: Readonly<Record<OpenFile["kind"], { name: string; fit: readonly SourceConfig["format"][] }>> =
  {
    table: { name: "is not JSON, Avro or HL7 v2, so it is read as a table", fit: ROWS },
    json: { name: "is JSON", fit: [...ROWS, "fhir"] },
    avro: { name: "is an Avro container", fit: [...ROWS, "fhir"] },
    hl7: { name: "is HL7 v2", fit: ["hl7v2"] },
    empty: { name: "is empty", fit: [...ROWS, "fhir", "hl7v2"] },
  };

export const originOf = (file: string, line: number | null): Origin => ({
  topic: null,
  partition: null,
  offset: null,
  file,
  line,
});

/** Each file has a decoder of its own, which takes on the file's decimal mark and date order. */
export async function openSourceFile(
  { path, source, names }: Pick<Input, "path" | "source" | "names">,
  config: Config,
  { onRead, onNotice, keepsAllColumns, exportDayCheck }: SourceFileOptions,
): Promise<SourceFile> {
  const decoder = createDecoder(config, source, { now: Date.now, warn: onNotice, exportDayCheck });
  const binding =
    source.format === "omop"
      ? omopBinding(decoder, omopTableOf(names), {
          source,
          splitFields: splitFields(config).map((name) => source.fields.groups?.[name] ?? name),
        })
      : mappedBinding(decoder, onNotice);
  const { expected, surveyed } = binding;
  const file = await openFile(path, {
    onRead,
    onNotice,
    expected,
    pickColumns: keepsAllColumns ? undefined : binding.pickColumns,
  });
  const { name, fit } = FORMATS[file.kind];
  if (!fit.includes(source.format)) {
    throw new SprimeError(
      `${path} ${name}, but the source "${source.topic}" has format ${source.format}. Pick another with --source`,
    );
  }
  if (file.kind === "empty") onNotice(`${path} is empty`);
  const decodeRow = file.kind === "table" ? binding.bind(file) : null;
  const { conventions } = decoder;
  const batches = withConventionsSettled(file, surveyed, conventions, expected);
  return {
    ...file,
    survey: new FileSurvey(file, surveyed),
    conventions,
    batches: source.format === "result" ? withUnmappedFieldNotices(batches, file, source, onNotice) : batches,
    decode(entry, position, sink): void {
      const delivery = { origin: originOf(path, entry.line), sent: null, position };
      const payload = (): Buffer | null => bytesOf(entry);
      if (entry.kind === "row") decodeRow!(entry.cells, delivery, payload, sink);
      else if (entry.kind === "data") decoder.decodeData(entry.data, delivery, payload, sink);
      else if (entry.kind === "hl7") decoder.decode({ ...delivery, value: entry.bytes, key: null }, sink);
      else decoder.decodeBroken(entry.problem, delivery, payload, sink);
    },
  };
}
