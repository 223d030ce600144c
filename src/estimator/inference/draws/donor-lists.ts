import type { Pointer } from "../../native/kernel.js";
import { CHUNK, chunksOf } from "../../native/layout.js";
import { workspace } from "../../native/workspace.js";
import { summarize } from "../../scales.js";
import { effectsKernel, wasmMemory } from "../kernel.js";
import type { CodedRows } from "../window/coding.js";
import type { GappyColumn } from "./gappy-columns.js";

/**
 * The layout of a column with gaps in WebAssembly's memory, in 32-bit words: see
 * assembly/inference/column.ts.
 */
const WORDS = { count: 5, length: 11 } as const;
/** The index of a sorted donor list has one entry for this many donors. */
const DONORS_AN_ENTRY = 4;
/**
 * Fixed scratch space in 64-bit floats. Sorting also needs room for copies of the donors, and sweeping for
 * expected values.
 */
const SCRATCH = { sorting: 400, sweeping: 4 * CHUNK };

/**
 * The donors: each of the `filled` rows, as often as the resample has `taken` it. A row is a donor for the
 * columns that it has observed, or with `gapsAreDonors` for all columns.
 */
export interface DonorRows {
  readonly filled: Float64Array;
  readonly taken: Float64Array;
  readonly gapsAreDonors: boolean;
}

/** What Cox's likelihood needs to accept or reject a proposed value. */
interface CoxAcceptance {
  readonly beta: Float64Array;
  readonly events: Float64Array;
  readonly hazards: Float64Array;
}

/** The donors of each column with gaps in `rows`, in the workspace. */
export class DonorLists {
  private readonly words: Int32Array;
  private readonly lists: Pointer[];
  private readonly widest: number;

  /**
   * `content` is either the number of donors to make room for in each list, or the lists that `copy`
   * returned.
   */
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
    { filled, taken, gapsAreDonors }: DonorRows,
    expectations: Float64Array,
    seed: number,
  ): DonorLists {
    const { hashes, count, width } = rows;
    const donors = Math.round(summarize(taken).mean * count);
    const lists = new DonorLists(columns, rows, Math.max(count, donors));
    const at = lists.words.byteOffset;
    const source = [filled.byteOffset, hashes.byteOffset, taken.byteOffset, count, width];
    const args = [at, columns.length, ...source, expectations.byteOffset, seed, Number(gapsAreDonors)];
    workspace().run("writeDonorValues", chunksOf(count), 2 * CHUNK, args);
    workspace().run("listDonors", columns.length, SCRATCH.sorting + lists.widest * donors, [
      at,
      taken.byteOffset,
      count,
    ]);
    return lists;
  }

  /**
   * Fills each gap in `filled` from a nearby donor. With `acceptance`, the donor's value is only a proposal.
   */
  sweep(filled: Float64Array, expectations: Float64Array, seed: number, acceptance?: CoxAcceptance): void {
    const { hashes, count, width } = this.rows;
    const source = [filled.byteOffset, hashes.byteOffset, width, expectations.byteOffset, seed];
    const cox = [acceptance?.beta, acceptance?.events, acceptance?.hazards].map(
      (array) => array?.byteOffset ?? 0,
    );
    const args = [this.words.byteOffset, this.columns.length, ...source, ...cox];
    workspace().run("sweepColumns", chunksOf(count), SCRATCH.sweeping + this.widest * CHUNK, args);
  }

  copy(): Float32Array[] {
    return this.lists.map((list, c) => {
      const length = 2 * this.columns[c]!.size * this.words[c * WORDS.length + WORDS.count]!;
      return new Float32Array(wasmMemory(), list, length).slice();
    });
  }
}
