import {
  closeSync,
  mkdirSync,
  openSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { basename, dirname, join, resolve } from "node:path";
import { SprimeError, UsageError } from "../../errors.js";
import { attachmentFolder, type ReportFile, removeOutdatedAttachments } from "../../files/report-files.js";

export interface ResultFile {
  readonly path: string;
  readonly text: Iterable<string>;
}

const CHUNK_LENGTH = 1 << 20;
const CAUSES: Readonly<Record<string, string>> = {
  ENOENT: "no such folder",
  EISDIR: "it is a folder",
  EEXIST: "a file is in the way",
  ENOTDIR: "a file is in the way",
  EACCES: "permission denied",
  ENOSPC: "the disk is full",
};

function identityOf(path: string): string {
  try {
    const { dev, ino } = statSync(path, { bigint: true });
    return `${dev}/${ino}`;
  } catch {
    return resolve(path);
  }
}

/** Throws if an output would replace another, or the input, where filled gaps would then pass for measurements. */
export function refuseToOverwrite(
  input: string,
  outputs: readonly { readonly flag: string; readonly path: string }[],
): void {
  const taken = new Map([[identityOf(input), "the input file"]]);
  for (const { flag, path } of outputs) {
    const other = taken.get(identityOf(path));
    if (other) throw new UsageError(`${flag} names ${other}. Choose another, so that both are kept`);
    if (identityOf(dirname(path)) === identityOf(input))
      throw new UsageError(`${flag} writes into the input itself. Choose another folder`);
    taken.set(identityOf(path), `the same file as ${flag}`);
  }
}

function attempt(path: string, action: () => void): void {
  try {
    action();
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (!code || !syscall) throw error;
    throw new SprimeError(`Cannot write ${path}: ${CAUSES[code] ?? code}`);
  }
}

function write(path: string, text: Iterable<string>, mode: number | undefined): void {
  const file = openSync(path, "w", mode);
  try {
    let chunk = "";
    for (const piece of text) {
      chunk += piece;
      if (chunk.length < CHUNK_LENGTH) continue;
      writeFileSync(file, chunk);
      chunk = "";
    }
    writeFileSync(file, chunk);
  } finally {
    closeSync(file);
  }
}

/** Writes temporary files, and renames them only once all are complete. A report's folders are made if need be. */
export function writeResults(files: readonly ResultFile[], report: readonly ReportFile[]): void {
  const page = report[0]?.path;
  const staged: { draft: string; place: string }[] = [];
  try {
    for (const folder of page ? [dirname(page), attachmentFolder(page)] : [])
      attempt(folder, () => mkdirSync(folder, { recursive: true }));
    for (const { path, text } of [...files, ...report.map((file) => ({ ...file, text: [file.text] }))]) {
      attempt(path, () => {
        const earlier = statSync(path, { throwIfNoEntry: false });
        // A pipe or a device holds no earlier result, and cannot be replaced.
        if (earlier && (!earlier.isFile() || path.startsWith("/dev/"))) return write(path, text, undefined);
        const place = earlier ? realpathSync(path) : path;
        const draft = join(dirname(place), `.${basename(place)}.${process.pid}.part`);
        staged.push({ draft, place });
        write(draft, text, earlier?.mode);
      });
    }
    for (const { draft, place } of staged) attempt(place, () => renameSync(draft, place));
    if (page) attempt(page, () => removeOutdatedAttachments(page, report));
  } finally {
    for (const { draft } of staged) rmSync(draft, { force: true });
  }
}
