import type { AssembledRow } from "./assemble.js";

/** What the imputed topic holds for a row. */
export interface Publication {
  readonly digest: number;
  /** Its imputed values in column order, on the modelled scale. */
  readonly gaps: readonly number[];
}

/** One stay of one patient in one cohort. When its facts change, a new row takes its place. */
export interface Row extends AssembledRow {
  /** Unique in its group. The estimator knows the row by it. */
  readonly id: string;
  readonly patient: string;
  /** Of all that the model and the imputed record take from the row. */
  readonly digest: number;
  /** False where the cohort's `where` keeps it out. */
  readonly included: boolean;
  published: Publication | null;
}
