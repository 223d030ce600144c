import { brotliDecompressSync, gunzipSync } from "node:zlib";
import type { CompressionCodec, Compressors, SchemaTree } from "hyparquet";
import { parquetHeader, readPage } from "hyparquet/src/column.js";
import { convert, DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { decompressPage, readDataPage, readDataPageV2 } from "hyparquet/src/datapage.js";
import { getMaxDefinitionLevel } from "hyparquet/src/schema.js";
import { compressors, decompressLz4Raw } from "hyparquet-compressors";
import { Unusable } from "../../../facts/dead-letter.js";
import type { Cell } from "../../../formats/rows/flatten.js";
import { LIMITS } from "../../../limits.js";
import { checkCrc } from "../checksum.js";
import type { ToCell } from "./cells.js";

/** A column that has one value a row. */
export interface FlatColumn {
  readonly name: string;
  /** From the schema's root down to the column. */
  readonly schemaPath: SchemaTree[];
  readonly isDuration: boolean;
  readonly toCell: ToCell;
}

/** Node's own codecs are faster, and stop at the size that the page declares. */
const CODECS: Compressors = {
  ...compressors,
  GZIP: (page, length) => gunzipSync(page, { maxOutputLength: Math.max(length, 1) }),
  // The page of a column that is all null is empty, which hyparquet's LZ4 takes for damage.
  LZ4_RAW: (page, length) => (length === 0 ? new Uint8Array() : decompressLz4Raw(page, length)),
  BROTLI: (page, length) => brotliDecompressSync(page, { maxOutputLength: Math.max(length, 1) }),
};
const AS_STORED = { ...DEFAULT_PARSERS, timestampFromNanoseconds: (nanos: bigint): bigint => nanos };

/** Reads one column of one row group. It unpacks a page at a time, so a large group stays compressed in memory. */
export class PageCursor {
  private readonly reader: { view: DataView; offset: number };
  private readonly decoder: Parameters<typeof convert>[1];
  /** The definition level of a cell that has a value: neither it nor any struct around it is null. */
  private readonly present: number;
  private dictionary: Cell[] = [];
  private page = {
    rows: 0,
    levels: [] as number[],
    values: [] as ArrayLike<unknown>,
    isDictionaryEncoded: false,
  };
  private row = 0;
  private value = 0;

  constructor(
    private readonly column: FlatColumn,
    codec: CompressionCodec,
    chunk: ArrayBuffer,
  ) {
    const { schemaPath } = column;
    const { element, path } = schemaPath.at(-1)!;
    this.reader = { view: new DataView(chunk), offset: 0 };
    this.present = getMaxDefinitionLevel(schemaPath);
    // With no logical type, hyparquet leaves values as stored. Its own conversions lose zones and digits.
    const bare = { ...element, converted_type: undefined, logical_type: undefined };
    const common = { parsers: AS_STORED, compressors: CODECS, utf8: false };
    this.decoder = { ...common, pathInSchema: path, type: element.type!, element: bare, schemaPath, codec };
  }

  next(): Cell {
    while (this.row >= this.page.rows) this.readNextPage();
    const { levels, values, isDictionaryEncoded } = this.page;
    const level = levels.length > 0 ? levels[this.row] : this.present;
    this.row++;
    if (level !== this.present) return null;
    const stored = values[this.value++];
    const cell = isDictionaryEncoded
      ? this.dictionary[stored as number]
      : this.column.toCell(stored as never);
    if (cell === undefined) throw new RangeError("A value is not in its page");
    return cell;
  }

  private readNextPage(): void {
    const { reader, decoder } = this;
    const header = parquetHeader(reader);
    const { uncompressed_page_size: size, data_page_header: first, data_page_header_v2: second } = header;
    const { num_values: rows, encoding } = (first ?? second ?? header.dictionary_page_header)!;
    if (size > LIMITS.unpackedBytes || rows > LIMITS.unpackedCells) {
      const limit = `${LIMITS.unpackedBytes} bytes or ${LIMITS.unpackedCells} values`;
      throw new Unusable("too_large", `A Parquet page unpacks to more than ${limit}`);
    }
    const bytes = new Uint8Array(reader.view.buffer, reader.offset, header.compressed_page_size);
    checkCrc(bytes, header.crc);
    if (!first && !second) {
      const { data } = readPage(reader, header, decoder, undefined, undefined, 0);
      this.dictionary = Array.from(convert(data!, decoder) as never[], this.column.toCell);
      return;
    }
    reader.offset += bytes.length;
    const { definitionLevels: levels = [], dataPage } = first
      ? readDataPage(decompressPage(bytes, size, decoder.codec, CODECS), first, decoder)
      : readDataPageV2(bytes, header, decoder);
    const isDictionaryEncoded = encoding.endsWith("_DICTIONARY");
    this.page = {
      rows,
      levels,
      values: isDictionaryEncoded ? dataPage : convert(dataPage, decoder),
      isDictionaryEncoded,
    };
    [this.row, this.value] = [0, 0];
  }
}
