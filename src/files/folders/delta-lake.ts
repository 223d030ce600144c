/** A Delta Lake table keeps the Parquet files of its earlier versions. Only its log says which files are current. */
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join, resolve, sep } from "node:path";
import { unescape as decodeUri } from "node:querystring";
import * as z from "zod";
import { SprimeError } from "../../errors.js";

const LOG = "_delta_log";
const COMMIT = /^\d{20}\.json$/;
/** Features of the protocol that ask nothing of a reader of the Parquet files, or that are checked where used. */
const READER_FEATURES = [
  "timestampNtz",
  "vacuumProtocolCheck",
  "v2Checkpoint",
  "deletionVectors",
  "columnMapping",
  "typeWidening",
  "variantType",
];

const addSchema = z.object({
  path: z.string(),
  partitionValues: z.record(z.string(), z.string().nullable()).nullish(),
  deletionVector: z.unknown().optional(),
});
const actionSchema = z.object({
  add: addSchema.nullish(),
  remove: z.object({ path: z.string() }).nullish(),
  protocol: z.object({ readerFeatures: z.array(z.string()).nullish() }).nullish(),
  metaData: z.object({ configuration: z.record(z.string(), z.unknown()).nullish() }).nullish(),
});
type DeltaAction = z.infer<typeof actionSchema>;

export interface DeltaFile {
  readonly path: string;
  /** The columns by which the table is partitioned, which its Parquet files leave out. */
  readonly partitionValues: Readonly<Record<string, string | null>>;
}

export function refuseTable(root: string, format: string, cause: string): SprimeError {
  return new SprimeError(
    `Cannot read ${root}. It is ${format} table ${cause}, and its Parquet files may still hold deleted rows. Export the table as plain Parquet or CSV`,
  );
}

/**
 * The root of the Delta table that holds this folder, as its root or as a partition. Null if there is none.
 */
export function deltaRootOf(folder: string): string | null {
  for (let at = resolve(folder); ; at = dirname(at)) {
    if (existsSync(join(at, LOG))) return at;
    if (!basename(at).includes("=")) return null;
  }
}

/** The actions of every commit, in order. */
function readLog(root: string, refuse: (cause: string) => SprimeError): DeltaAction[][] {
  const commits = readdirSync(join(root, LOG))
    .filter((name) => COMMIT.test(name))
    .sort();
  if (commits.length === 0 || commits.some((name, version) => Number.parseInt(name, 10) !== version))
    throw refuse("whose log does not go back to its first version");
  try {
    return commits.map((name) =>
      readFileSync(join(root, LOG, name), "utf8")
        .split("\n")
        .filter((line) => line.trim() !== "")
        .map((line) => actionSchema.parse(JSON.parse(line))),
    );
  } catch {
    throw refuse("whose log is damaged");
  }
}

/** The files of the table's latest version, oldest first. */
export function currentDeltaFiles(root: string): DeltaFile[] {
  const refuse = (cause: string): SprimeError => refuseTable(root, "a Delta Lake", cause);
  const commits = readLog(root, refuse);
  const current = new Map<string, z.infer<typeof addSchema>>();
  for (const actions of commits) {
    for (const { remove } of actions) if (remove) current.delete(remove.path);
    for (const { add } of actions) if (add) current.set(add.path, add);
  }
  const features = commits.flat().findLast(({ protocol }) => protocol)?.protocol?.readerFeatures ?? [];
  const settings = commits.flat().findLast(({ metaData }) => metaData)?.metaData?.configuration;
  if (features.some((feature) => !READER_FEATURES.includes(feature)))
    throw refuse("with features that sprime does not know");
  if ((settings?.["delta.columnMapping.mode"] ?? "none") !== "none") throw refuse("with column mapping");
  return [...current.values()].map(({ path: uri, partitionValues, deletionVector }) => {
    if (deletionVector) throw refuse("with deletion vectors");
    const path = join(root, decodeUri(uri));
    if (!path.startsWith(root + sep) || !existsSync(path))
      throw refuse("whose log names files that are not in its folder");
    return { path, partitionValues: partitionValues ?? {} };
  });
}

/** Caches the last table's list of files, since its files are opened one after another. */
let lastTable: { root: string; version: number; files: Map<string, DeltaFile> } | undefined;

/** The partition columns of a Parquet file in a Delta table. A file that its table has replaced gets a notice. */
export function deltaPartitionValues(
  path: string,
  onNotice: (notice: string) => void,
): [string, string | null][] {
  const root = deltaRootOf(dirname(path));
  if (root === null || !existsSync(path)) return [];
  const version = statSync(join(root, LOG)).mtimeMs;
  if (lastTable?.root !== root || lastTable.version !== version)
    lastTable = { root, version, files: new Map(currentDeltaFiles(root).map((file) => [file.path, file])) };
  const file = lastTable.files.get(resolve(path));
  if (!file) {
    onNotice(
      `${path} is no longer part of its Delta Lake table, and may hold rows that were changed or deleted. Name the table's folder, and not its files`,
    );
  }
  return Object.entries(file?.partitionValues ?? {});
}
