import type { RefitRequest } from "../../estimator/types.js";
import type { Design } from "../episodes/design.js";
import { addDigest } from "../episodes/digest.js";
import type { Row } from "../episodes/row.js";

const CHANGE_SLACK = 1000;

/** The rows that one model rests on, and what its estimator has yet to be told of them. */
export class Window {
  readonly rows = new Map<string, Row>();
  /** Counts and the digest are of the included rows. */
  patients = 0;
  withOutcome = 0;
  digest = 0;
  readonly missing: Int32Array;
  /** Null while the estimator holds nothing, and is to be sent every row. */
  private changed: Set<string> | null = null;

  constructor(
    private readonly design: Design,
    /** Tells a group's windows apart: where a tumbling one starts, and 0 for one that moves. */
    readonly key: number,
  ) {
    this.missing = new Int32Array(design.covariates.length);
  }

  add(row: Row): void {
    this.rows.set(row.id, row);
    this.count(row, 1);
  }

  remove(row: Row): void {
    if (this.rows.get(row.id) !== row) return;
    this.rows.delete(row.id);
    this.count(row, -1);
  }

  forgetEstimator(): void {
    this.changed = null;
  }

  takeRequest(name: string): RefitRequest {
    const fresh = this.changed === null;
    const rows: Row[] = [];
    const removed: string[] = [];
    for (const id of this.changed ?? this.rows.keys()) {
      const row = this.rows.get(id);
      if (row?.included) rows.push(row);
      else if (!fresh) removed.push(id);
    }
    this.changed = new Set();
    const { columns, cohort } = this.design;
    const x = new Float64Array(rows.length * columns.length);
    for (const [i, row] of rows.entries()) this.design.writeCovariates(row, x, i * columns.length);
    const y = Float64Array.from(rows, (row) => this.design.modelledOutcome(row));
    return {
      window: name,
      fresh,
      columns,
      options: cohort.model,
      patients: rows.map(({ patient }) => patient),
      durations: null,
      removed,
      ids: rows.map(({ id }) => id),
      x,
      y,
    };
  }

  private count(row: Row, sign: 1 | -1): void {
    if (!row.included) return;
    const { covariates, outcome } = this.design;
    this.patients += sign;
    this.digest = addDigest(this.digest, row.digest, sign);
    if (!Number.isNaN(row.values[outcome.index])) this.withOutcome += sign;
    for (let j = 0; j < covariates.length; j++) {
      if (Number.isNaN(row.values[covariates[j]!.index])) this.missing[j]! += sign;
    }
    this.changed?.add(row.id);
    // Keeps the set bounded where refits are rare; by then a fresh start is no dearer.
    if (this.changed && this.changed.size > 2 * this.rows.size + CHANGE_SLACK) this.changed = null;
  }
}
