import type { Pointer } from "../../native/kernel.js";
import { CHUNK, chunksOf } from "../../native/layout.js";
import { workspace } from "../../native/workspace.js";
import { summarize } from "../../scales.js";
import { effectsKernel, kernelMemory } from "../kernel.js";
import type { CodedRows } from "../window/coding.js";
import type { GappyColumn } from "./gappy-columns.js";

/** A column with gaps in the kernel's memory, in 32-bit words: see assembly/inference/column.ts. */
const WORDS = { count: 5, length: 11 } as const;
/** The kernel finds a place among sorted donors by an index with an entry for so many. */
const DONORS_AN_ENTRY = 4;
/** In 64-bit floats, what the kernel needs to sort donors besides their copies, and to sweep besides expected values. */
const SCRATCH = { sorting: 400, sweeping: 4 * CHUNK };

/** Who gives: each of the `filled` rows as often as it was `taken`, to the columns that it has or to all. */
export interface Giving {
  readonly filled: Float64Array;
  readonly taken: Float64Array;
  readonly gapsGive: boolean;
}

/** The arrays by which Cox's model takes a gift or leaves it. */
interface Judges {
  readonly beta: Float64Array;
  readonly events: Float64Array;
  readonly hazards: Float64Array;
}

/** The donors of each column with gaps in `rows`, in the workspace. */
export class DonorLists {
  private readonly words: Int32Array;
  private readonly lists: Pointer[];
  private readonly widest: number;

  /** With room for so many donors in each list, or with the lists that `copy` gave. */
  constructor(
    private readonly columns: readonly GappyColumn[],
    private readonly rows: CodedRows,
    content: number | readonly Float32Array[],
  ) {
    const space = workspace();
    this.words = space.ints(WORDS.length * columns.length);
    this.widest = Math.max(...columns.map(({ size }) => size));
    this.lists = columns.map(({ first, size, ownValue, pool }, c) => {
      const room = typeof content === "number" ? content : content[c]!.length / (2 * size);
      const list =
        typeof content === "number" ? space.reserve(8 * size * room) : space.floats(content[c]!).byteOffset;
      const index = space.reserve(4 * (room / DONORS_AN_ENTRY + 3));
      const count = typeof content === "number" ? 0 : room;
      const gaps = [rows.lacking[first]!.byteOffset, rows.lacking[first]!.length];
      this.words.set([first, size, Number(ownValue), pool, list, count, index, ...gaps], c * WORDS.length);
      effectsKernel().indexDonors(this.words.byteOffset + 4 * WORDS.length * c);
      return list;
    });
  }

  static of(
    columns: readonly GappyColumn[],
    rows: CodedRows,
    { filled, taken, gapsGive }: Giving,
    expectations: Float64Array,
    seed: number,
  ): DonorLists {
    const { hashes, count, width } = rows;
    const donors = Math.round(summarize(taken).mean * count);
    const lists = new DonorLists(columns, rows, Math.max(count, donors));
    const at = lists.words.byteOffset;
    const source = [filled.byteOffset, hashes.byteOffset, taken.byteOffset, count, width];
    const args = [at, columns.length, ...source, expectations.byteOffset, seed, Number(gapsGive)];
    workspace().run("offerGifts", chunksOf(count), 2 * CHUNK, args);
    workspace().run("listDonors", columns.length, SCRATCH.sorting + lists.widest * donors, [
      at,
      taken.byteOffset,
      count,
    ]);
    return lists;
  }

  /** Gives each gap a donor's gift in `filled`. */
  sweep(filled: Float64Array, expectations: Float64Array, seed: number, judges?: Judges): void {
    const { hashes, count, width } = this.rows;
    const source = [filled.byteOffset, hashes.byteOffset, width, expectations.byteOffset, seed];
    const cox = [judges?.beta, judges?.events, judges?.hazards].map((array) => array?.byteOffset ?? 0);
    const args = [this.words.byteOffset, this.columns.length, ...source, ...cox];
    workspace().run("sweepColumns", chunksOf(count), SCRATCH.sweeping + this.widest * CHUNK, args);
  }

  copy(): Float32Array[] {
    return this.lists.map((list, c) => {
      const length = 2 * this.columns[c]!.size * this.words[c * WORDS.length + WORDS.count]!;
      return new Float32Array(kernelMemory(), list, length).slice();
    });
  }
}
