import type { Gaussian } from "../../imputation/gaussian.js";
import { workspace } from "../../native/workspace.js";
import { firstNumbers, sweep } from "../algebra.js";
import type { Coding } from "../coding.js";

/** A gap takes the error of one of so many donors (Morris, White and Royston 2014), or the value of one of fewer. */
const POOL_FOR_ERRORS = 30;
const POOL_FOR_VALUES = 10;

/** A column with gaps in the kernel's memory, in 32-bit words: see assembly/effects/draws.ts. */
const WORDS = { first: 0, size: 1, ownValue: 2, pool: 3, donors: 4, count: 5, length: 6 } as const;

/** The features of one column that has gaps. */
export interface GappyColumn {
  readonly first: number;
  readonly size: number;
  /** Whether a gap takes a donor's own value, as a level or a 0/1 must. */
  readonly ownValue: boolean;
}

export function gappyColumns({ terms, scales }: Coding): GappyColumn[] {
  return terms.flatMap(({ column, kind, hasGaps }, first) => {
    if (!hasGaps || terms[first - 1]?.column === column) return [];
    const size = terms.filter((term) => term.column === column && term.kind === kind).length;
    return [{ first, size, ownValue: kind === "level" || scales[first]!.grades?.length === 2 }];
  });
}

/** Row j gives feature j's expected value from the features of all other columns, and the 1. */
export function expectationsOf(
  columns: readonly GappyColumn[],
  gaussian: Gaussian,
  features: number,
): Float64Array {
  const { mean, precision } = gaussian;
  const width = mean.length;
  const expectations = workspace().doubles(precision);
  for (const { first, size } of columns) {
    const own = firstNumbers(size).map((a) => first + a);
    sweep(expectations, width, own);
    for (const j of own) {
      const row = expectations.subarray(j * width, (j + 1) * width).fill(0, first, first + size);
      let intercept = mean[j]!;
      for (let k = 0; k < features; k++) {
        intercept += row[k]! * mean[k]!;
        row[k] = -row[k]!;
      }
      row[features] = intercept;
    }
  }
  return expectations;
}

/** The donors of each column with gaps, in the workspace. */
export class DonorLists {
  readonly words: Int32Array;
  private readonly lists: Float32Array[];

  /** With room for so many donors in each list, or with the lists that `copy` gave. */
  constructor(
    readonly columns: readonly GappyColumn[],
    content: number | readonly Float32Array[],
  ) {
    const space = workspace();
    this.words = space.ints(WORDS.length * columns.length);
    this.lists = columns.map(({ first, size, ownValue }, c) => {
      const list = space.floats(typeof content === "number" ? 2 * size * content : content[c]!);
      const count = typeof content === "number" ? 0 : list.length / (2 * size);
      const pool = ownValue ? POOL_FOR_VALUES : POOL_FOR_ERRORS;
      this.words.set([first, size, Number(ownValue), pool, list.byteOffset, count], c * WORDS.length);
      return list;
    });
  }

  copy(): Float32Array[] {
    return this.lists.map((list, c) =>
      list.slice(0, 2 * this.columns[c]!.size * this.words[c * WORDS.length + WORDS.count]!),
    );
  }
}
