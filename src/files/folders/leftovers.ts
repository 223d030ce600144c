/** Jobs and table formats leave files in a folder that look like data and are not, or are no longer. */
import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { refuseTable } from "./delta-lake.js";

/** By Hadoop's convention a folder such as `_temporary` holds no data. Kafka Connect writes under `+tmp`. */
const WORKING_FOLDER = /^(?:_[^=]*|\+tmp)$/;
/** Copies and downloads under way, and editors' backups. */
const WORKING_FILE =
  /(?:\.(?:tmp|temp|part|partial|filepart|crdownload|inprogress|_COPYING_|bak)|~|_\$folder\$)$/i;
const TRANSACTION_IN_NAME = /-tid-(\d+)-/;

export const isUnfinished = (name: string, isFolder: boolean): boolean =>
  (isFolder ? WORKING_FOLDER : WORKING_FILE).test(name);

function removedBy(marker: string): unknown[] {
  try {
    return [...JSON.parse(readFileSync(marker, "utf8")).removed];
  } catch {
    return [];
  }
}

/**
 * The files that an unfinished or overwritten Databricks write left behind, found by its `_started_` and
 * `_committed_` markers.
 */
export function uncommittedFiles(folder: string, names: readonly string[]): Set<unknown> {
  const markers = new Set(names.filter((name) => name.startsWith("_")));
  const unfinished = names.filter((name) => {
    const id = TRANSACTION_IN_NAME.exec(name)?.[1];
    return markers.has(`_started_${id}`) && !markers.has(`_committed_${id}`);
  });
  const commits = [...markers].filter((name) => name.startsWith("_committed_"));
  return new Set([...unfinished, ...commits.flatMap((name) => removedBy(join(folder, name)))]);
}

function isIcebergTable(folder: string): boolean {
  const metadata = join(folder, "metadata");
  return (
    statSync(metadata, { throwIfNoEntry: false })?.isDirectory() === true &&
    readdirSync(metadata).some((name) => /\.metadata\.json(?:\.gz)?$/.test(name))
  );
}

/** Throws for the folder of an Iceberg or Hudi table, whose current rows only its own metadata can tell. */
export function refuseOtherTableFormats(folder: string): void {
  let root = resolve(folder);
  while (basename(root).includes("=")) root = dirname(root);
  const cause = "whose metadata sprime does not read";
  if (isIcebergTable(root) || (basename(root) === "data" && isIcebergTable(dirname(root))))
    throw refuseTable(folder, "an Apache Iceberg", cause);
  if (existsSync(join(root, ".hoodie"))) throw refuseTable(folder, "an Apache Hudi", cause);
}
