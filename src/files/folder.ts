import { existsSync, readdirSync, realpathSync, statSync } from "node:fs";
import { join, relative, resolve, sep } from "node:path";
import { SprimeError } from "../errors.js";
import { LIMITS } from "../limits.js";
import { unreadable } from "./bytes.js";
import { currentDeltaFiles, deltaRootOf } from "./folders/delta-lake.js";
import { isUnfinished, refuseOtherTableFormats, uncommittedFiles } from "./folders/leftovers.js";

/** What systems and spreadsheets leave beside the data, such as `.DS_Store`, `_SUCCESS` and `~$labs.xlsx`. */
const CLUTTER =
  /^(?:\.|~\$|__MACOSX$|_(?:SUCCESS|(?:common_)?metadata|started_\d+|committed_(?:vacuum)?\d+)$|Thumbs\.db$|desktop\.ini$)/i;
const DOCUMENT =
  /(?:^|[\\/])(?:readme|licen[cs]e|notice|changelog|sha\d+sums)[^\\/]*$|\.(?:md|pdf|docx?|html?|ya?ml|sql|py|r|png|jpe?g)$/i;
const DATA_NAME =
  /\.(?:csv|tsv|psv|json|jsonl|ndjson|avro|parquet|pq|xlsx?|hl7|zip|gz|dta|z?sav|sas7bdat|xpt|arff|orc|feather)$/i;

/** Natural order, in which `part-9` comes before `part-10`. It does not depend on the machine's locale. */
function byName(a: string, b: string): number {
  const [x, y] = [a, b].map((name) => name.replace(/\d+/g, (digits) => digits.padStart(20, "0")) + name);
  return x! < y! ? -1 : 1;
}

export function isFolder(path: string): boolean {
  try {
    return statSync(path).isDirectory();
  } catch {
    return false;
  }
}

/** Whether a file's name says that it holds data, so that failing to read it is a loss. */
export const isNamedAsData = (path: string): boolean => DATA_NAME.test(path);

/** Whether a folder holds a replay's results, whose imputed records would pass for input. */
const isReplayOutput = (folder: string): boolean =>
  ["imputed.jsonl", "dead-letters.jsonl"].every((name) => existsSync(join(folder, name)));

/** The current files of a Delta table that lie in `folder`, which is the table's own or one of its partitions. */
function deltaFilesIn(folder: string, root: string): string[] {
  const absolute = resolve(folder);
  return currentDeltaFiles(root)
    .filter(({ path }) => path.startsWith(absolute + sep))
    .map(({ path }) => join(folder, relative(absolute, path)));
}

/**
 * Lists the files of a folder and its subfolders, in order of name. Documents and a job's unfinished files
 * are left out, and reported to `onPassedOver`.
 */
export function listFolder(root: string, onPassedOver: (path: string) => void = () => {}): string[] {
  const files: string[] = [];
  const visited = new Set<string>();
  const add = (path: string): void => {
    if (files.push(path) > LIMITS.folderFiles)
      throw new SprimeError(`${root} holds over ${LIMITS.folderFiles} files`);
  };
  const visit = (folder: string): void => {
    // A link may lead back to a folder above it.
    if (visited.size === visited.add(realpathSync(folder)).size) return;
    const deltaRoot = deltaRootOf(folder);
    if (deltaRoot !== null) {
      deltaFilesIn(folder, deltaRoot).forEach(add);
      return;
    }
    refuseOtherTableFormats(folder);
    const names = readdirSync(folder);
    const uncommitted = uncommittedFiles(folder, names);
    for (const name of names.filter((one) => !CLUTTER.test(one)).sort(byName)) {
      const path = join(folder, name);
      const stats = statSync(path, { throwIfNoEntry: false });
      if (isUnfinished(name, stats?.isDirectory() === true) || uncommitted.has(name)) onPassedOver(path);
      else if (stats?.isDirectory() && !isReplayOutput(path)) visit(path);
      else if (!stats?.isFile() || (DOCUMENT.test(name) && !isNamedAsData(name))) onPassedOver(path);
      else add(path);
    }
  };
  try {
    visit(root);
  } catch (error) {
    throw error instanceof SprimeError
      ? error
      : new SprimeError(unreadable((error as NodeJS.ErrnoException).path ?? root, error));
  }
  if (files.length === 0) throw new SprimeError(`The folder ${root} holds no file to read`);
  return files;
}

const LISTED_FILES = 20;

export function passedOverNotice(paths: readonly string[], reason: string): string {
  const more = paths.length > LISTED_FILES ? ` and ${paths.length - LISTED_FILES} more` : "";
  return `Passed over, as ${reason}: ${paths.slice(0, LISTED_FILES).join(", ")}${more}`;
}
