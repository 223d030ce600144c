import { relative } from "node:path";
import { SprimeError } from "../errors.js";
import { foldName } from "../formats/names.js";
import type { Entry, OpenFile, OpenOptions } from "./entry.js";
import { isNamedAsData, listFolder, passedOverNotice } from "./folder.js";

type Open = (path: string, options: OpenOptions) => Promise<OpenFile>;

/** If the caller expects this column and the files lack it, it is added, with the name of each row's file. */
const FILE_COLUMN = "filename";
const EXTENSIONS = /(?:\.[a-z]\w{1,6})+$/i;

/** Where each of the first file's columns is in a later one. */
function placesIn(file: OpenFile, first: OpenFile): number[] {
  const names = file.columns.map(foldName);
  const places = first.columns.map((column, at) =>
    names[at] === foldName(column) ? at : names.indexOf(foldName(column)),
  );
  if (file.kind === first.kind && names.length === places.length && !places.includes(-1)) return places;
  throw new SprimeError(
    `${file.path} is not of the same kind or columns as ${first.path}, so the two are not one table`,
  );
}

/** Opens files so that a notice which differs only in the file's path is given once. */
function openerWithFewNotices(open: Open, options: OpenOptions): (path: string) => Promise<OpenFile> {
  const given = new Set<string>();
  return (path) => {
    const onNotice = (notice: string): void => {
      const isNew = given.size < given.add(notice.replaceAll(path, "")).size;
      if (isNew) options.onNotice?.(notice);
    };
    return open(path, { ...options, onNotice });
  };
}

/** A folder as one file, for a reader of one table. Its files must have the same columns, in any order. */
export async function openFolder(path: string, options: OpenOptions, open: Open): Promise<OpenFile> {
  const passedOver: string[] = [];
  const listed = listFolder(path, (other) => passedOver.push(other));
  const paths = listed.some(isNamedAsData) ? listed.filter(isNamedAsData) : listed;
  if (paths.length < listed.length) passedOver.push(...listed.filter((other) => !isNamedAsData(other)));
  if (passedOver.length > 0) options.onNotice?.(passedOverNotice(passedOver, "not named as data"));

  const openOne = openerWithFewNotices(open, options);
  let first = await openOne(paths.shift()!);
  while (first.kind === "empty" && paths.length > 0) first = await openOne(paths.shift()!);
  const namesFile = (names: readonly string[] = []): boolean => names.map(foldName).includes(FILE_COLUMN);
  const addsFile = first.kind === "table" && namesFile(options.expected) && !namesFile(first.columns);

  async function* entriesOf(file: OpenFile): AsyncGenerator<Entry[], void> {
    if (file.kind === "empty") return;
    const places = placesIn(file, first);
    const added = addsFile ? [relative(path, file.path).replace(EXTENSIONS, "")] : [];
    const inOrder = (entry: Entry): Entry =>
      entry.kind === "row" ? { ...entry, cells: [...places.map((at) => entry.cells[at]!), ...added] } : entry;
    options.onFile?.(file.path);
    for await (const batch of file.batches) yield batch.map(inOrder);
  }
  async function* batches(): AsyncGenerator<Entry[], void> {
    yield* entriesOf(first);
    for (const next of paths) yield* entriesOf(await openOne(next));
  }
  const columns = addsFile ? [...first.columns, FILE_COLUMN] : first.columns;
  return { ...first, path, columns, batches: batches() };
}
