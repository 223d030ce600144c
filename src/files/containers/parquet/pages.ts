import { brotliDecompressSync, gunzipSync } from "node:zlib";
import type { CompressionCodec, Compressors, SchemaTree } from "hyparquet";
import { parquetHeader, readPage } from "hyparquet/src/column.js";
import { convert, DEFAULT_PARSERS } from "hyparquet/src/convert.js";
import { compressors, decompressLz4Raw } from "hyparquet-compressors";
import { Unusable } from "../../../facts/dead-letter.js";
import type { Cell } from "../../../formats/rows/flatten.js";
import { LIMITS } from "../../../limits.js";
import type { ToCell } from "./cells.js";

/** A column that has one value a row. */
export interface FlatColumn {
  readonly name: string;
  /** From the schema's root down to the column. */
  readonly schemaPath: SchemaTree[];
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

/** A field of a struct comes wrapped in one list for each level that may be null. */
function unwrapped(value: unknown): unknown {
  return Array.isArray(value) ? unwrapped(value[0]) : value;
}

/** Reads one column of one row group. It unpacks a page at a time, so a large group stays compressed in memory. */
export class PageCursor {
  private readonly reader: { view: DataView; offset: number };
  private readonly decoder: Parameters<typeof readPage>[2];
  private dictionary: Cell[] | undefined;
  private page: ArrayLike<unknown> = [];
  private at = 0;
  private isConverted = false;

  constructor(
    private readonly column: FlatColumn,
    codec: CompressionCodec,
    chunk: ArrayBuffer,
  ) {
    const { schemaPath } = column;
    const { element, path } = schemaPath.at(-1)!;
    this.reader = { view: new DataView(chunk), offset: 0 };
    // With no logical type, hyparquet leaves values as stored. Its own conversions lose zones and digits.
    const bare = { ...element, converted_type: undefined, logical_type: undefined };
    const common = { parsers: AS_STORED, compressors: CODECS, utf8: false };
    this.decoder = { ...common, pathInSchema: path, type: element.type!, element: bare, schemaPath, codec };
  }

  next(): Cell {
    while (this.at >= this.page.length) this.turnPage();
    const value = unwrapped(this.page[this.at++]);
    if (value === null || value === undefined) return null;
    return this.isConverted ? (value as Cell) : this.column.toCell(value as never);
  }

  private turnPage(): void {
    const header = parquetHeader(this.reader);
    const content = header.data_page_header ?? header.data_page_header_v2 ?? header.dictionary_page_header;
    if (header.uncompressed_page_size > LIMITS.unpackedBytes || content!.num_values > LIMITS.unpackedCells) {
      const limit = `${LIMITS.unpackedBytes} bytes or ${LIMITS.unpackedCells} values`;
      throw new Unusable("too_large", `A Parquet page unpacks to more than ${limit}`);
    }
    const { data = [] } = readPage(this.reader, header, this.decoder, this.dictionary, undefined, 0);
    if (header.type === "DICTIONARY_PAGE") {
      this.dictionary = Array.from(convert(data, this.decoder) as never[], this.column.toCell);
      return;
    }
    this.isConverted = this.dictionary !== undefined && content!.encoding.endsWith("_DICTIONARY");
    this.page = data;
    this.at = 0;
  }
}
