import { createHash } from "node:crypto";
import { open } from "node:fs/promises";
import { join } from "node:path";
import type { CompactForecast, Keyed } from "../../core/outputs.js";
import { AvroWriter } from "../../facts/binary/writer.js";
import { OUTPUTS } from "../../formats/output/avro.js";
import { forecastJson } from "../../formats/output/forecast-json.js";
import { encodeForecast } from "../../formats/output/forecast-writer.js";
import type { Extent, Spool } from "./spool.js";

const BLOCK_RECORDS = 1024;
const NO_HEADER = Buffer.alloc(0);
const AVRO_MAGIC = Buffer.from("Obj\x01", "latin1");
/** The Avro container's sync marker is fixed, so that the same input gives the same bytes. */
const SYNC_MARKER = createHash("sha256").update("forecasts").digest().subarray(0, 16);

/** Each record's key, and where its Avro bytes end in the block. */
type BlockIndex = [keys: string[], ends: number[]];

/** Records that wait in the spool, already in the form in which they are saved. */
interface SpooledBlock {
  /** The number of forecasts that came before this block. */
  readonly first: number;
  readonly count: number;
  readonly index: Extent;
  readonly avro: Extent;
  readonly lines: Extent;
}

interface BlockBytes {
  readonly count: number;
  readonly avro: Buffer;
  readonly lines: Buffer | string;
}

/**
 * Writes a replay's forecasts, except those that a later tombstone retracts. It holds nothing in memory for
 * each forecast.
 */
export class ForecastFiles {
  private readonly blocks: SpooledBlock[] = [];
  /**
   * By key, the number of forecasts added before its last tombstone. Those of them with that key are
   * retracted.
   */
  private readonly retracted = new Map<string, number>();
  private readonly avro = new AvroWriter();
  private index: BlockIndex = [[], []];
  private lines = "";
  private added = 0;

  constructor(private readonly spool: Spool) {}

  add(forecasts: readonly Keyed<CompactForecast>[]): void {
    for (const { key, value } of forecasts) {
      if (!value) {
        this.retracted.set(key, this.added);
        continue;
      }
      this.avro.raw(encodeForecast(value, NO_HEADER));
      this.lines += `${forecastJson(value)}\n`;
      this.index[0].push(key);
      this.added++;
      if (this.index[1].push(this.avro.length) >= BLOCK_RECORDS) this.endBlock();
    }
  }

  get count(): number {
    this.endBlock();
    return this.blocks.reduce((sum, block) => sum + (this.keptIn(block)?.kept.length ?? block.count), 0);
  }

  async save(folder: string): Promise<void> {
    this.endBlock();
    const container = await open(join(folder, "forecasts.avro"), "w");
    const lines = await open(join(folder, "forecasts.jsonl"), "w");
    try {
      await container.writeFile(containerHeader());
      for (const block of this.blocks) {
        const remaining = this.withoutRetracted(block);
        if (remaining.count === 0) continue;
        await Promise.all([container.writeFile(containerBlock(remaining)), lines.writeFile(remaining.lines)]);
      }
    } finally {
      await Promise.all([container.close(), lines.close()]);
    }
  }

  private endBlock(): void {
    const { spool } = this;
    const count = this.index[0].length;
    if (count === 0) return;
    this.blocks.push({
      first: this.added - count,
      count,
      index: spool.append(Buffer.from(JSON.stringify(this.index))),
      avro: spool.append(Buffer.from(this.avro.peek())),
      lines: spool.append(Buffer.from(this.lines)),
    });
    this.avro.begin();
    this.index = [[], []];
    this.lines = "";
  }

  /**
   * The indexes of the block's records that are not retracted, and where all its records end. Null if none is
   * retracted.
   */
  private keptIn(block: SpooledBlock): { kept: number[]; ends: number[] } | null {
    const { spool, retracted } = this;
    if (retracted.size === 0) return null;
    const [keys, ends]: BlockIndex = JSON.parse(spool.read(block.index).toString());
    const kept = keys.flatMap((key, i) => ((retracted.get(key) ?? 0) <= block.first + i ? [i] : []));
    return kept.length < block.count ? { kept, ends } : null;
  }

  private withoutRetracted(block: SpooledBlock): BlockBytes {
    const { spool } = this;
    const whole = { count: block.count, avro: spool.read(block.avro), lines: spool.read(block.lines) };
    const remaining = this.keptIn(block);
    if (!remaining) return whole;
    const { kept, ends } = remaining;
    const lines = whole.lines.toString().split("\n");
    return {
      count: kept.length,
      avro: Buffer.concat(kept.map((i) => whole.avro.subarray(ends[i - 1] ?? 0, ends[i]))),
      lines: kept.map((i) => `${lines[i]}\n`).join(""),
    };
  }
}

const framing = new AvroWriter();

function containerHeader(): Uint8Array {
  const metadata = Object.entries({ "avro.schema": OUTPUTS.forecasts.schemaText, "avro.codec": "null" });
  framing.begin().raw(AVRO_MAGIC);
  framing.count(metadata.length);
  for (const text of metadata.flat()) framing.text(text);
  framing.byte(0);
  return Buffer.concat([framing.peek(), SYNC_MARKER]);
}

function containerBlock({ count, avro }: BlockBytes): Uint8Array {
  framing.begin().long(count);
  framing.long(avro.length);
  return Buffer.concat([framing.peek(), avro, SYNC_MARKER]);
}
