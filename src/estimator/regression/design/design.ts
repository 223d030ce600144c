import { inNameOrder } from "../../imputation/name-order.js";
import { padded } from "../../native/kernel.js";
import type { WindowTable } from "../../table.js";
import type { ModelOptions } from "../../types.js";
import type { WindowRows } from "../../window/rows.js";
import { clipToGrid, pieceOf, type SplineBasis } from "../curves/basis.js";
import type { CurveBases } from "../curves/choice.js";
import { type Block, blockOf } from "./blocks.js";
import { featureTerms, indicatorTerms, type ModelTerm } from "./terms.js";

/**
 * A curve's nonlinear block has this penalty weight times the square root of its size. A straight term has 1.
 */
const NONLINEAR_WEIGHT = 1.5;

/** Curves are expanded for so many rows at a time, which then stay in the cache. */
const ROWS_AT_ONCE = 128;

/** A covariate that acts along a curve: its straight term, and where a row has its nonlinear ones. */
export interface CurveTerms extends SplineBasis {
  readonly term: number;
  readonly first: number;
}

/** A window whose gaps have been filled. */
export interface FilledWindow {
  readonly window: WindowRows;
  readonly table: WindowTable;
  /** How many rows have each column. */
  readonly observed: readonly number[];
  readonly bases: CurveBases;
  /** Columns that were never seen with an outcome. */
  readonly unfitted: readonly number[];
}

/**
 * What the outcome is regressed on. A row holds the window's features, the indicators `NAME:measured`, the curves'
 * nonlinear terms, room for the outcome, and a 1.
 */
export class Design {
  /** The features and the indicators. */
  readonly terms: readonly ModelTerm[];
  readonly curves: readonly CurveTerms[];
  /** The number of terms, the nonlinear ones included. */
  readonly features: number;
  readonly width: number;
  /** The blocks to fit, in the solver's order. Those with no penalty come first. */
  readonly blocks: readonly Block[];

  constructor(
    private readonly source: FilledWindow,
    options: ModelOptions,
  ) {
    const { window, table, observed, bases } = source;
    const { columns, firstFeature } = table.scales;
    const indicators = options.indicators ? indicatorTerms(columns, observed, window) : [];
    this.terms = [...featureTerms(table.scales), ...indicators];
    let next = this.terms.length;
    this.curves = [...bases].map(([column, basis]) => {
      const first = next;
      next += basis.functions.length;
      return { ...basis, term: firstFeature[column]!, first };
    });
    this.features = next;
    this.width = padded(next + 2);
    this.blocks = this.blocksOf(options.keep);
  }

  /** The term that a place in a row belongs to. A curve's nonlinear terms belong to its straight one. */
  ownerOf(place: number): ModelTerm {
    return this.terms[place] ?? this.terms[this.curves.findLast(({ first }) => first <= place)!.term]!;
  }

  /** Writes these rows of the window's table to `target`, with 0 for the outcome. */
  writeRows(tableRows: Int32Array, target: Float64Array): void {
    const { width, features, terms } = this;
    const { table, window } = this.source;
    const { z, features: copied } = table;
    const indicated = terms.slice(copied).map(({ column }) => column);
    for (let i = 0; i < tableRows.length; i++) {
      const [from, to] = [tableRows[i]! * table.width, i * width];
      for (let j = 0; j < copied; j++) target[to + j] = z[from + j]!;
      const given = table.slots[tableRows[i]!]! * window.columns;
      for (let k = 0; k < indicated.length; k++) {
        target[to + copied + k] = Number(Number.isFinite(window.values[given + indicated[k]!]));
      }
      for (let j = features; j < width; j++) target[to + j] = 0;
      target[to + features + 1] = 1;
    }
    for (let from = 0; from < tableRows.length; from += ROWS_AT_ONCE) {
      const rows = target.subarray(from * width, Math.min(tableRows.length, from + ROWS_AT_ONCE) * width);
      for (const curve of this.curves) expandCurve(curve, terms[curve.term]!, rows, width);
    }
  }

  /**
   * Orders the blocks by name, so that the order of the columns does not decide between equally good
   * solutions.
   */
  private blocksOf(keep: readonly string[]): Block[] {
    const { terms, curves } = this;
    const { table, unfitted } = this.source;
    const { columns } = table.scales;
    const byName = inNameOrder(columns);
    const placeOf = (j: number): number =>
      byName.indexOf(terms[j]!.column) + (terms[j]!.isMeasured ? columns.length : 0);
    const usable = [...terms.keys()]
      .filter((j) => !terms[j]!.sameAs && (terms[j]!.isMeasured || !unfitted.includes(terms[j]!.column)))
      .sort((a, b) => placeOf(a) - placeOf(b));
    const weightOf = (j: number): number =>
      Number(terms[j]!.isMeasured || !keep.includes(columns[terms[j]!.column]!.name));
    const nonlinear = usable.flatMap((j) => {
      const curve = curves.find(({ term }) => term === j);
      if (!curve) return [];
      const size = curve.functions.length;
      return [{ first: curve.first, size, weight: weightOf(j) * NONLINEAR_WEIGHT * Math.sqrt(size) }];
    });
    const blocks = [...usable.map((j) => blockOf(j, weightOf(j))), ...nonlinear];
    return [...blocks.filter(({ weight }) => weight === 0), ...blocks.filter(({ weight }) => weight > 0)];
  }
}

/** In each of the rows, clips the curve's straight term to its grid and writes its nonlinear terms. */
function expandCurve(
  { at, functions, term, first }: CurveTerms,
  { mean, spread }: ModelTerm,
  rows: Float64Array,
  width: number,
): void {
  for (let start = 0; start < rows.length; start += width) {
    const x = clipToGrid(at, mean + spread * rows[start + term]!);
    rows[start + term] = (x - mean) / spread;
    const piece = pieceOf(at, x);
    const share = (x - at[piece]!) / (at[piece + 1]! - at[piece]!);
    for (let k = 0; k < functions.length; k++) {
      const values = functions[k]!;
      rows[start + first + k] = values[piece]! + share * (values[piece + 1]! - values[piece]!);
    }
  }
}
