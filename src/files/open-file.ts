import { SprimeError } from "../errors.js";
import { Unusable } from "../facts/dead-letter.js";
import { Hl7Splitter } from "../formats/hl7v2/split.js";
import { isObject } from "../formats/json.js";
import { foldName } from "../formats/names.js";
import { LIMITS } from "../limits.js";
import { type Chunks, peek, readBytes } from "./bytes.js";
import { AVRO_MAGIC, readContainer } from "./containers/avro-container.js";
import { broken, type Entry, type FileContent, type OpenFile, type OpenOptions } from "./entry.js";
import { isFolder } from "./folder.js";
import { openFolder } from "./open-folder.js";
import { sniffText, whyUnreadable } from "./sniff.js";
import { findLayout } from "./text/csv-layout.js";
import { readRows } from "./text/csv-rows.js";
import { readText, transcodeToUtf8, utf16Order } from "./text/encoding.js";
import { titleNotice } from "./text/header.js";
import { JsonSplitter } from "./text/json-splitter.js";
import { splitText } from "./text/split-text.js";

export type { OpenFile, OpenOptions };

const HEAD_LENGTH = 256 * 1024;
const PARQUET_MAGIC = "PAR1\x15";
const ZIP_MAGIC = "PK\x03\x04";
const LIST_KEY = /^(?:data|rows|records|results|items|patients|values?)$/i;

async function* readHl7Messages(chunks: Chunks): AsyncGenerator<Entry[], void> {
  const splitter = new Hl7Splitter();
  const tooLong = new Unusable("too_large", `The message is longer than ${LIMITS.messageBytes} bytes`);
  const entries = (pieces: ReturnType<Hl7Splitter["end"]>): Entry[] =>
    pieces.map(({ bytes, line, tooLarge }) =>
      tooLarge ? broken(line, tooLong, bytes.toString("latin1")) : { kind: "hl7", line, bytes },
    );
  for await (const chunk of chunks) yield entries(splitter.push(chunk));
  yield entries(splitter.end());
}

/** Takes the rows out of an export such as `{"data": [...]}`. */
async function* unwrapRowLists(
  batches: AsyncIterable<Entry[]>,
  expected: readonly string[],
): AsyncGenerator<Entry[], void> {
  const names = new Set(expected.slice(0, 1).map((name) => foldName(name.split(/[.[]/)[0]!)));
  const open = (entry: Entry): Entry | Entry[] => {
    if (entry.kind !== "data" || !isObject(entry.data) || entry.data.resourceType !== undefined) return entry;
    const fields = Object.entries(entry.data);
    const lists = fields.filter(
      ([key, value]) => LIST_KEY.test(key) && Array.isArray(value) && isObject(value[0]),
    );
    if (lists.length !== 1 || fields.some(([key]) => names.has(foldName(key)))) return entry;
    return (lists[0]![1] as unknown[]).map((data) => ({ ...entry, data, text: null }));
  };
  let isWrapped: boolean | undefined;
  for await (const batch of batches) {
    isWrapped ??= Array.isArray(open(batch[0]!));
    yield isWrapped ? batch.flatMap(open) : batch;
  }
}

async function openText(path: string, chunks: Chunks, options: OpenOptions): Promise<FileContent> {
  const { expected = [], onNotice } = options;
  let isLegacy = false;
  const texts = readText(chunks, () => {
    if (!isLegacy) onNotice?.(`${path} is not all UTF-8, and the rest is read as Windows-1252`);
    isLegacy = true;
  });
  const { head, all } = await peek(texts, HEAD_LENGTH);
  const opening = head.join("");
  if (sniffText(opening, path) === "json") {
    return { kind: "json", batches: unwrapRowLists(splitText(all, new JsonSplitter()), expected) };
  }
  const layout = findLayout(opening, opening.length < HEAD_LENGTH, expected);
  if (!layout && opening.trim() === "") return { kind: "empty", batches: splitText(all, new JsonSplitter()) };
  if (!layout) throw new Unusable("malformed", `It has no header row in its first ${HEAD_LENGTH} characters`);
  if (layout.hasTitle) onNotice?.(titleNotice(path, layout.header));
  return {
    kind: "table",
    columns: layout.columns,
    delimiter: layout.delimiter[0]!,
    batches: readRows(all, layout, options.withNumbers),
  };
}

async function openContent(path: string, bytes: Chunks, options: OpenOptions): Promise<FileContent> {
  const { head, all } = await peek(bytes, HEAD_LENGTH);
  const opening = Buffer.concat(head);
  const opensWith = (magic: string): boolean => opening.toString("latin1", 0, magic.length) === magic;
  if (opensWith(AVRO_MAGIC)) return { kind: "avro", batches: await readContainer(all) };
  // These two readers take long to load, and most runs need neither.
  if (opensWith(PARQUET_MAGIC))
    return (await import("./containers/parquet/read.js")).openParquet(path, all, options);
  if (opensWith(ZIP_MAGIC))
    return (await import("./containers/xlsx/read.js")).openWorkbook(path, all, options);
  const utf16 = utf16Order(opening);
  const text = utf16 ? new TextDecoder(utf16).decode(opening) : opening.toString("latin1");
  const advice = whyUnreadable(text);
  if (advice) throw new Unusable("unsupported", advice);
  const chunks = utf16 ? transcodeToUtf8(all, utf16) : all;
  if (sniffText(text, path) === "hl7") return { kind: "hl7", batches: readHl7Messages(chunks) };
  return openText(path, chunks, options);
}

/** Turns damage in the file into its last entry, so that the entries before it can still be used. */
async function* withDamageAsEntry(
  content: FileContent,
  bytes: Chunks,
  onBreak: (cause: string) => void,
): AsyncGenerator<Entry[], void> {
  let line = 0;
  try {
    for await (const batch of content.batches) {
      line = batch.at(-1)?.line ?? line;
      yield batch;
    }
  } catch (error) {
    if (!(error instanceof Unusable)) throw error;
    onBreak(error.message);
    yield [broken(line + 1, error, null)];
  } finally {
    await bytes.return();
  }
}

/** Tells a file's kind by its content, and streams its messages. It needs no configuration. */
export async function openFile(path: string, options: OpenOptions = {}): Promise<OpenFile> {
  if (isFolder(path)) return openFolder(path, options, openFile);
  let bytes: Chunks | undefined;
  try {
    bytes = await readBytes(path, options.onRead);
    const content = await openContent(path, bytes, options);
    if ((content.columns?.length ?? 0) > LIMITS.tableColumns) {
      throw new Unusable("too_large", `It has over ${LIMITS.tableColumns} columns`);
    }
    const batches = withDamageAsEntry(content, bytes, (cause) => options.onNotice?.(`${path}: ${cause}`));
    return { path, columns: [], delimiter: null, ...content, batches };
  } catch (error) {
    await bytes?.return();
    throw error instanceof Unusable ? new SprimeError(`Cannot read ${path}. ${error.message}`) : error;
  }
}
