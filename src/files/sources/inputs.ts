import type { Config } from "../../config/schema.js";
import type { SourceConfig } from "../../config/sections/source-schema.js";
import { UsageError } from "../../errors.js";
import { isMedsMetadata } from "../../formats/meds.js";
import { foldName } from "../../formats/names.js";
import { isOmopName, omopTable } from "../../formats/omop/tables.js";
import { fileSize } from "../bytes.js";
import { passedOverNotice } from "../folder.js";
import { type FoundFile, findFiles, withoutNumber } from "./arguments.js";

/** `isDefault` is set where the user named no source, so that a file's name may choose one. */
export type PickedSource = SourceConfig & { readonly isDefault?: true };

/** A file, and the source to read it as. */
export interface Input extends Omit<FoundFile, "topic"> {
  readonly source: SourceConfig;
  /** Whether other files are named after a source and this one is not. It may be a dictionary. */
  readonly isUnnamed: boolean;
}

export const MEDS_METADATA = "the metadata of a MEDS data set";
export const OTHER_OMOP_TABLES = "named after no OMOP table that is read";

export function pickSource(config: Config, topic?: string): PickedSource {
  if (topic === undefined) return { ...config.sources[0]!, isDefault: true };
  const source = config.sources.find((one) => one.topic === topic);
  if (source) return source;
  const topics = config.sources.map((one) => one.topic).join(", ");
  throw new UsageError(`No source has the topic "${topic}". The configuration has ${topics}`);
}

/** The source whose topic is the file's name, with or without a number after it as in `labs-2024.csv`. */
function sourceNamed(names: readonly string[], { sources }: Config): SourceConfig | undefined {
  for (const name of names) {
    const found =
      sources.find(({ topic }) => topic === name) ??
      sources.find(({ topic }) => foldName(topic) === foldName(name)) ??
      sources.find(({ topic }) => foldName(topic) === foldName(withoutNumber(name))) ??
      sources.find(({ format }) => format === "omop" && isOmopName(name));
    if (found) return found;
  }
  return undefined;
}

/**
 * Whether an OMOP source skips a file, since its name is no table that is read. Pipes and files of JSON or
 * Avro messages are recognised by their columns instead.
 */
function isPassedOverByOmop({ path, source, names, isListed }: Input): boolean {
  if (source.format !== "omop" || omopTableOf(names) !== null) return false;
  const holdsMessages =
    !isListed && /\.(?:json|jsonl|ndjson|avro)(?:\.gz)?$/i.test(path) && !names.some(isOmopName);
  return !holdsMessages && fileSize(path) !== null;
}

/**
 * The OMOP table of a file. The nearest file or folder name that is an OMOP table decides, so
 * `measurement/part-0.parquet` is MEASUREMENT.
 */
export function omopTableOf(names: readonly string[]): string | null {
  return omopTable(names.find(isOmopName) ?? "");
}

/** The files that the arguments stand for, in order, each with its source. */
export function listInputs(
  args: readonly string[],
  config: Config,
  fallback: PickedSource,
  onNotice: (notice: string) => void,
): Input[] {
  const passOver = (paths: readonly string[], reason: string): void => {
    if (paths.length > 0) onNotice(passedOverNotice(paths, reason));
  };
  const goesByName = fallback.isDefault && config.sources.length > 1;
  const all = findFiles(args, (paths) => passOver(paths, "no data"));
  const isMetadata = ({ isListed, names }: FoundFile): boolean => isListed && isMedsMetadata(names);
  passOver(
    all.filter(isMetadata).map(({ path }) => path),
    MEDS_METADATA,
  );
  const found = all
    .filter((file) => !isMetadata(file))
    .map((file) => {
      const given = file.topic === undefined ? undefined : pickSource(config, file.topic);
      return { ...file, given, named: given || !goesByName ? undefined : sourceNamed(file.names, config) };
    });
  const someAreNamed = found.some(({ named }) => named);
  const inputs = found.map(({ path, names, isListed, given, named }): Input => {
    const source = given ?? named ?? pickSource(config, fallback.topic);
    return { path, names, isListed, source, isUnnamed: someAreNamed && !given && !named };
  });
  const unnamed = new Set(inputs.filter(({ isUnnamed, isListed }) => isUnnamed && isListed));
  const otherTables = new Set(inputs.filter((input) => !unnamed.has(input) && isPassedOverByOmop(input)));
  passOver(
    [...unnamed].map(({ path }) => path),
    "named after no source's topic (TOPIC=FILE reads one)",
  );
  passOver(
    [...otherTables].map(({ path }) => path),
    OTHER_OMOP_TABLES,
  );
  return inputs.filter((input) => !unnamed.has(input) && !otherTables.has(input));
}
