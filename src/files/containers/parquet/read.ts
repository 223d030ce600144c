import {
  type AsyncBuffer,
  asyncBufferFromFile,
  type FileMetaData,
  parquetMetadataAsync,
  parquetSchema,
  type RowGroup,
  type SchemaTree,
} from "hyparquet";
import { Unusable } from "../../../facts/dead-letter.js";
import type { Cell } from "../../../formats/rows/flatten.js";
import { plural } from "../../../plural.js";
import { type Chunks, isStoredAsIs, wholeFile } from "../../bytes.js";
import { broken, type Entry, type FileContent, type OpenOptions } from "../../entry.js";
import { deltaPartitionValues } from "../../folders/delta-lake.js";
import { BATCH_ENTRIES } from "../../text/split-text.js";
import { cellReader, storesInt96AsUtc } from "./cells.js";
import { findDurations } from "./durations.js";
import { type FlatColumn, PageCursor } from "./pages.js";

const PANDAS_INDEX = /^__index_level_\d+__$/;

/** Parquet is read from its end, so a pipe or a gzipped file must be held whole. */
async function randomAccess(path: string, chunks: Chunks): Promise<AsyncBuffer> {
  if (await isStoredAsIs(path)) return asyncBufferFromFile(path);
  const bytes = await wholeFile(chunks);
  return {
    byteLength: bytes.length,
    slice: (start, end) => new Uint8Array(bytes.subarray(start, end)).buffer,
  };
}

/** Fields of structs are columns such as `labs.na`. Lists and maps have no one value a row, and are left out. */
function flatColumns(
  schemaPath: SchemaTree[],
  metadata: FileMetaData,
  durations: ReadonlyMap<string, number>,
): FlatColumn[] {
  const { element, children, path } = schemaPath.at(-1)!;
  if (schemaPath.length > 1 && element.repetition_type === "REPEATED") return [];
  if (element.type === undefined)
    return children.flatMap((child) => flatColumns([...schemaPath, child], metadata, durations));
  const ticksADay = durations.get(path.join("."));
  return [
    {
      name: path.join(".").trim().replace(PANDAS_INDEX, ""),
      schemaPath,
      isDuration: ticksADay !== undefined || element.converted_type === "INTERVAL",
      toCell: cellReader(element, metadata, ticksADay),
    },
  ];
}

async function openColumns(
  file: AsyncBuffer,
  group: RowGroup,
  columns: readonly (FlatColumn | null)[],
): Promise<(PageCursor | null)[]> {
  const chunks = new Map(
    group.columns.map(({ meta_data: chunk }) => [chunk!.path_in_schema.join("\0"), chunk!]),
  );
  const cursors: (PageCursor | null)[] = [];
  for (const column of columns) {
    const chunk = column && chunks.get(column.schemaPath.at(-1)!.path.join("\0"))!;
    const start = Number(chunk?.dictionary_page_offset || chunk?.data_page_offset);
    const bytes = column && (await file.slice(start, start + Number(chunk!.total_compressed_size)));
    cursors.push(column && new PageCursor(column, chunk!.codec, bytes!));
  }
  return cursors;
}

/** Reads the rows of every row group. A damaged group becomes one broken entry, and the others are still read. */
async function* readGroups(
  file: AsyncBuffer,
  groups: readonly RowGroup[],
  columns: readonly (FlatColumn | null)[],
  constants: readonly Cell[],
  onRows: (rows: number) => void,
): AsyncGenerator<Entry[], void> {
  let line = 0;
  for (const group of groups) {
    const lastLine = line + Number(group.num_rows);
    let batch: Entry[] = [];
    try {
      const cursors = line < lastLine ? await openColumns(file, group, columns) : [];
      while (line < lastLine) {
        const cells = cursors.map((cursor) => cursor?.next() ?? null);
        for (const cell of constants) cells.push(cell);
        if (batch.push({ kind: "row", line: ++line, cells, text: null }) < BATCH_ENTRIES) continue;
        onRows(batch.length);
        yield batch;
        batch = [];
      }
    } catch (error) {
      const cause =
        error instanceof Unusable ? error : new Unusable("malformed", "A Parquet row group is damaged");
      const message = `${cause.message}, which costs ${plural(lastLine - line, "row")}`;
      batch.push(broken(line + 1, new Unusable(cause.code, message), null));
      line = lastLine;
    }
    onRows(batch.length);
    if (batch.length > 0) yield batch;
  }
}

/** Notices on how durations and INT96 times are read, since the file leaves that to the reader. */
function columnNotices(columns: readonly FlatColumn[], metadata: FileMetaData): string[] {
  const namesOf = (test: (column: FlatColumn) => boolean): string =>
    columns
      .filter(test)
      .map(({ name }) => name)
      .join(", ");
  const durations = namesOf(({ isDuration }) => isDuration);
  const zoneless = namesOf(({ schemaPath }) => schemaPath.at(-1)!.element.type === "INT96");
  const zone = storesInt96AsUtc(metadata) ? "UTC, as Spark and Hive write them" : "local times";
  return [
    durations && `the durations in ${durations} are read as days`,
    zoneless && `the INT96 times in ${zoneless} have no zone, and are read as ${zone}`,
  ].filter(Boolean);
}

/** The rows of a Parquet file, a row group at a time. */
export async function openParquet(path: string, chunks: Chunks, options: OpenOptions): Promise<FileContent> {
  const file = await randomAccess(path, chunks);
  let metadata: FileMetaData;
  let flat: FlatColumn[];
  try {
    metadata = await parquetMetadataAsync(file);
    flat = flatColumns([parquetSchema(metadata)], metadata, findDurations(metadata));
  } catch {
    throw new Unusable("malformed", "It is Parquet that is cut short, damaged or encrypted");
  }
  const lists = metadata.schema.slice(1).filter(({ repetition_type }) => repetition_type === "REPEATED");
  if (lists.length > 0)
    options.onNotice?.(`${path} has ${plural(lists.length, "column")} of lists, which is not read`);
  const partition = deltaPartitionValues(path, (notice) => options.onNotice?.(notice)).filter(
    ([key]) => !flat.some(({ name }) => name === key),
  );
  const columns = [...flat.map(({ name }) => name), ...partition.map(([key]) => key)];
  const wanted = options.pickColumns?.(columns);
  const read = flat.map((column, at) => (!wanted?.length || wanted.includes(at) ? column : null));
  for (const notice of columnNotices(
    read.filter((column) => column !== null),
    metadata,
  ))
    options.onNotice?.(`${path}: ${notice}`);
  const constants = partition.map(([, value]) => value);
  const onRows = (rows: number): void =>
    options.onRead?.((rows * file.byteLength) / Number(metadata.num_rows || 1n));
  return { kind: "table", columns, batches: readGroups(file, metadata.row_groups, read, constants, onRows) };
}
