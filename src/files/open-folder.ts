import { SprimeError } from "../errors.js";
import { foldName } from "../formats/names.js";
import type { Entry, OpenFile, OpenOptions } from "./entry.js";
import { isNamedAsData, listFolder, passedOverNotice } from "./folder.js";

type Open = (path: string, options: OpenOptions) => Promise<OpenFile>;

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

/** A folder as one file, for a reader of one table. Its files must have the same columns, in any order. */
export async function openFolder(path: string, options: OpenOptions, open: Open): Promise<OpenFile> {
  const passedOver: string[] = [];
  const listed = listFolder(path, (other) => passedOver.push(other));
  const paths = listed.some(isNamedAsData) ? listed.filter(isNamedAsData) : listed;
  if (paths.length < listed.length) passedOver.push(...listed.filter((other) => !isNamedAsData(other)));
  if (passedOver.length > 0) options.onNotice?.(passedOverNotice(passedOver, "not named as data"));

  let first = await open(paths.shift()!, options);
  while (first.kind === "empty" && paths.length > 0) first = await open(paths.shift()!, options);
  async function* batches(): AsyncGenerator<Entry[], void> {
    yield* first.batches;
    for (const next of paths) {
      const file = await open(next, options);
      if (file.kind === "empty") continue;
      const places = placesIn(file, first);
      const inOrder = (entry: Entry): Entry =>
        entry.kind === "row" ? { ...entry, cells: places.map((at) => entry.cells[at]!) } : entry;
      for await (const batch of file.batches) yield batch.map(inOrder);
    }
  }
  return { ...first, path, batches: batches() };
}
