import { SprimeError } from "../../errors.js";
import type { OpenOptions } from "../../files/entry.js";
import { isNamedAsData, passedOverNotice } from "../../files/folder.js";
import type { FoundFile } from "../../files/sources/arguments.js";
import { MEDS_METADATA, OTHER_OMOP_TABLES, omopTableOf } from "../../files/sources/inputs.js";
import { isMedsMetadata } from "../../formats/meds.js";
import { isOmopName } from "../../formats/omop/tables.js";
import { type StatementFormat, StatementSurveyor } from "../survey/statements.js";
import type { FeedSurvey } from "../survey/survey.js";
import { statementFormatOf, surveyMessages } from "./messages.js";
import { openSample } from "./open-sample.js";
import { SampleTable, type SourceFiles, surveyTables, unusableSample } from "./tables.js";

/** The limit on tables, each of which is held open with its first rows. */
const MOST_TABLES = 100;

const isOtherOmopTable = ({ names }: FoundFile): boolean =>
  omopTableOf(names) === null && names.some(isOmopName) && !names.some((name) => /^concept$/i.test(name));

/** Of a MEDS data set's metadata, only the labels of its codes are of use. */
const isUnlabelledMetadata = ({ names, isListed }: FoundFile): boolean =>
  isListed && isMedsMetadata(names) && names[0] !== "codes";

const mayBeDocument = ({ path, isListed }: FoundFile): boolean => isListed && !isNamedAsData(path);

/** Sorts files into sources by their content, and surveys them all. */
class SourceGrouper {
  readonly tables = new Map<string, SampleTable>();
  readonly messages = new Map<StatementFormat, { files: FoundFile[]; surveyor: StatementSurveyor }>();

  constructor(
    private readonly survey: FeedSurvey,
    private readonly options: OpenOptions,
  ) {}

  async add(found: FoundFile): Promise<void> {
    const { onRead, onNotice } = this.options;
    const sample = await openSample(found.path, {
      onRead,
      onNotice: mayBeDocument(found) ? undefined : onNotice,
    });
    if (sample.file.kind === "empty") throw unusableSample("It is empty");
    const format = statementFormatOf(sample, found);
    if (format) {
      const group = this.messages.get(format) ?? {
        files: [] as FoundFile[],
        surveyor: new StatementSurveyor(this.survey, format),
      };
      this.messages.set(format, group);
      group.files.push(found);
      return surveyMessages(sample, found, group.surveyor);
    }
    const table = new SampleTable(sample, found);
    const known = this.tables.get(table.signature);
    if (known || this.tables.size >= MOST_TABLES) await sample.close();
    if (known) known.files.push(found);
    else if (this.tables.size < MOST_TABLES) this.tables.set(table.signature, table);
    else throw new SprimeError(`A draft takes at most ${MOST_TABLES} tables that differ in their columns`);
  }
}

/** Surveys the files and returns their sources. Among several files, an unusable one is passed over with a notice. */
export async function surveyFiles(
  files: readonly FoundFile[],
  survey: FeedSurvey,
  options: OpenOptions,
): Promise<SourceFiles[]> {
  const failures: { path: string; cause: string }[] = [];
  const onFailure = (found: FoundFile, error: unknown): void => {
    if (!(error instanceof SprimeError) || files.length === 1) throw error;
    failures.push({
      path: found.path,
      cause: mayBeDocument(found)
        ? "It holds no patients' records"
        : error.message.replace(/^Nothing[^.]*\. /, ""),
    });
  };
  const grouper = new SourceGrouper(survey, options);
  const add = async (list: readonly FoundFile[]): Promise<void> => {
    for (const found of list) await grouper.add(found).catch((error: unknown) => onFailure(found, error));
  };
  const metadata = files.filter(isUnlabelledMetadata);
  if (metadata.length > 0)
    options.onNotice?.(
      passedOverNotice(
        metadata.map(({ path }) => path),
        MEDS_METADATA,
      ),
    );
  const data = files.filter((found) => !metadata.includes(found));
  await add(data.filter((found) => !isOtherOmopTable(found)));
  const others = data.filter(isOtherOmopTable);
  if (!grouper.messages.has("omop")) await add(others);
  else if (others.length > 0)
    options.onNotice?.(
      passedOverNotice(
        others.map(({ path }) => path),
        OTHER_OMOP_TABLES,
      ),
    );

  const sources: SourceFiles[] = [];
  for (const { files: members, surveyor } of grouper.messages.values()) {
    for (const warning of surveyor.warnings) options.onNotice?.(warning);
    if (surveyor.isUsable) sources.push({ files: members, source: surveyor.source });
    else onFailure(members[0]!, unusableSample(surveyor.firstRefusal));
  }
  sources.push(...(await surveyTables([...grouper.tables.values()], survey, options, onFailure)));
  for (const { path, cause } of failures) options.onNotice?.(`Passed over: ${path}. ${cause}`);
  if (!sources.some(({ source }) => !source.isTimeless)) throw unusableSample();
  return sources;
}
