import { workspace } from "../../native/workspace.js";
import type { CodedRows } from "../coding.js";
import { effectsKernel } from "../kernel.js";
import type { GappyColumn } from "./gappy-columns.js";

/** A column with gaps in the kernel's memory, in 32-bit words: see assembly/effects/draws.ts. */
const WORDS = { count: 5, length: 6 } as const;

/** The donors of each column with gaps, in the workspace. */
export class DonorLists {
  private readonly words: Int32Array;
  private readonly lists: Float32Array[];

  /** With room for so many donors in each list, or with the lists that `copy` gave. */
  constructor(
    private readonly columns: readonly GappyColumn[],
    content: number | readonly Float32Array[],
  ) {
    const space = workspace();
    this.words = space.ints(WORDS.length * columns.length);
    this.lists = columns.map(({ first, size, ownValue, pool }, c) => {
      const list = space.floats(typeof content === "number" ? 2 * size * content : content[c]!);
      const count = typeof content === "number" ? 0 : list.length / (2 * size);
      this.words.set([first, size, Number(ownValue), pool, list.byteOffset, count], c * WORDS.length);
      return list;
    });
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
    { z, hashes, count, width }: CodedRows,
    expectations: Float64Array,
    seed: number,
    judges?: { beta: Float64Array; events: Float64Array; residuals: Float64Array },
  ): void {
    const columns = [this.words.byteOffset, workspace().reserve(16 * width), this.columns.length] as const;
    const rows = [filled.byteOffset, z.byteOffset, hashes.byteOffset, count, width];
    const cox = [judges?.beta, judges?.events, judges?.residuals].map((array) => array?.byteOffset ?? 0);
    effectsKernel().sweepGaps(...columns, ...rows, expectations.byteOffset, seed, ...cox);
  }

  copy(): Float32Array[] {
    return this.lists.map((list, c) =>
      list.slice(0, 2 * this.columns[c]!.size * this.words[c * WORDS.length + WORDS.count]!),
    );
  }
}
