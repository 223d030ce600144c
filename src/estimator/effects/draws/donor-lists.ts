import type { Pointer } from "../../native/kernel.js";
import { workspace } from "../../native/workspace.js";
import { mix } from "../../random.js";
import { effectsKernel, kernelMemory } from "../kernel.js";
import type { CodedRows } from "../window/coding.js";
import type { GappyColumn } from "./gappy-columns.js";

/** A column with gaps in the kernel's memory, in 32-bit words: see assembly/effects/draws.ts. */
const WORDS = { count: 5, length: 9 } as const;
/** The kernel finds a place among sorted donors by an index with an entry for so many. */
const DONORS_AN_ENTRY = 4;

/** The donors of each column with gaps, in the workspace. */
export class DonorLists {
  private readonly words: Int32Array;
  private readonly lists: Pointer[];

  /** With room for so many donors in each list, or with the lists that `copy` gave. */
  constructor(
    private readonly columns: readonly GappyColumn[],
    content: number | readonly Float32Array[],
  ) {
    const space = workspace();
    this.words = space.ints(WORDS.length * columns.length);
    this.lists = columns.map(({ first, size, ownValue, pool }, c) => {
      const room = typeof content === "number" ? content : content[c]!.length / (2 * size);
      const list =
        typeof content === "number" ? space.reserve(8 * size * room) : space.floats(content[c]!).byteOffset;
      const index = space.reserve(4 * (room / DONORS_AN_ENTRY + 3));
      const count = typeof content === "number" ? 0 : room;
      this.words.set([first, size, Number(ownValue), pool, list, count, index], c * WORDS.length);
      return list;
    });
    if (typeof content !== "number") effectsKernel().indexDonors(this.words.byteOffset, columns.length);
  }

  /** Each of the `filled` rows gives, as often as it was `taken`, to the columns that it has in `rows`. */
  static of(
    columns: readonly GappyColumn[],
    filled: Float64Array,
    { z, hashes, count, width }: CodedRows,
    taken: Float64Array,
    expectations: Float64Array,
    seed: number,
  ): DonorLists {
    let donors = 0;
    for (let i = 0; i < count; i++) donors += taken[i]!;
    const lists = new DonorLists(columns, donors);
    const target = [lists.words.byteOffset, workspace().reserve(1024 + 8 * donors), columns.length] as const;
    const source = [filled.byteOffset, z.byteOffset, hashes.byteOffset, taken.byteOffset, count, width];
    effectsKernel().listDonors(...target, ...source, expectations.byteOffset, seed);
    return lists;
  }

  /** Gives each gap of `rows` a donor's gift in `filled`. `judges` are the arrays by which Cox's model takes one. */
  sweep(
    filled: Float64Array,
    { lacking, hashes, width }: CodedRows,
    expectations: Float64Array,
    seed: number,
    judges?: { beta: Float64Array; events: Float64Array; residuals: Float64Array },
  ): void {
    const scratch = workspace().reserve(16 * width);
    const rows = [filled.byteOffset, hashes.byteOffset, width, expectations.byteOffset];
    const cox = [judges?.beta, judges?.events, judges?.residuals].map((array) => array?.byteOffset ?? 0);
    for (const [c, { first }] of this.columns.entries()) {
      const gaps = [lacking[first]!.byteOffset, lacking[first]!.length];
      const column = this.words.byteOffset + 4 * WORDS.length * c;
      effectsKernel().sweepColumn(column, scratch, ...gaps, ...rows, mix(first, seed), ...cox);
    }
  }

  copy(): Float32Array[] {
    return this.lists.map((list, c) => {
      const length = 2 * this.columns[c]!.size * this.words[c * WORDS.length + WORDS.count]!;
      return new Float32Array(kernelMemory(), list, length).slice();
    });
  }
}
