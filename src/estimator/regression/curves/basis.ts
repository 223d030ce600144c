// A curve is a natural cubic spline, interpolated linearly between the points of a grid. The fit uses the
// same interpolation, so a saved model needs only the points, and a plot of them is exact.
import type { Knots } from "./knots.js";

/** The number of grid pieces between two knots, and between an outer knot and the end. */
const PIECES = { inner: 8, outer: 4 };
/** A basis function is dropped if the earlier ones explain all but this share of its mean square. */
const NEGLIGIBLE = 1e-10;

/** The nonlinear terms of one covariate's curve. With the straight line they span its splines. */
export interface SplineBasis {
  /** The grid, ascending, on the scale on which the covariate is modelled. */
  readonly at: Float64Array;
  /** Each term's values on the grid. They have mean 0 and variance 1, and no correlation with each other or the line. */
  readonly functions: readonly Float64Array[];
}

/** The piece of the grid that holds x, which must lie within the grid. */
export function pieceOf(at: Float64Array, x: number): number {
  let low = 0;
  for (let length = at.length - 1; length > 1; length -= length >> 1) {
    low += (length >> 1) * +(at[low + (length >> 1)]! <= x);
  }
  return low;
}

export const clipToGrid = (at: Float64Array, x: number): number =>
  Math.max(at[0]!, Math.min(at[at.length - 1]!, x));

function gridOf({ knots, low, high }: Knots): Float64Array {
  const corners = [low, ...knots, high];
  const points = corners.slice(1).flatMap((to, k) => {
    const pieces = k === 0 || k === knots.length ? PIECES.outer : PIECES.inner;
    return Array.from({ length: pieces }, (_, piece) => corners[k]! + ((to - corners[k]!) * piece) / pieces);
  });
  return Float64Array.from(new Set([...points, high].map((point) => Number(point.toPrecision(14)))));
}

/** 1, x and the natural spline's truncated powers (Hastie, Tibshirani and Friedman, equation 5.4), on the grid. */
function splinesOn(at: Float64Array, knots: readonly number[]): Float64Array[] {
  const scaled = (x: number): number => (x - knots[0]!) / (knots.at(-1)! - knots[0]!);
  const xs = at.map(scaled);
  const power = (x: number, knot: number): number =>
    (Math.max(0, x - scaled(knot)) ** 3 - Math.max(0, x - 1) ** 3) / (1 - scaled(knot));
  const nonlinear = knots.slice(0, -2).map((knot) => xs.map((x) => power(x, knot) - power(x, knots.at(-2)!)));
  return [xs.map(() => 1), xs, ...nonlinear];
}

/** Returns a function that gives the mean product of two functions on the grid, over these values. */
function meanProductOver(
  at: Float64Array,
  values: Float64Array,
): (f: Float64Array, g: Float64Array) => number {
  const [own, withNext] = [new Float64Array(at.length), new Float64Array(at.length)];
  for (const value of values) {
    const x = clipToGrid(at, value);
    const piece = pieceOf(at, x);
    const share = (x - at[piece]!) / (at[piece + 1]! - at[piece]!);
    own[piece]! += (1 - share) * (1 - share);
    own[piece + 1]! += share * share;
    withNext[piece]! += share * (1 - share);
  }
  return (f, g) => {
    let sum = own[0]! * f[0]! * g[0]!;
    for (let k = 1; k < at.length; k++) {
      sum += own[k]! * f[k]! * g[k]! + withNext[k - 1]! * (f[k - 1]! * g[k]! + f[k]! * g[k - 1]!);
    }
    return sum / values.length;
  };
}

/** Makes the splines orthonormal over the covariate's `filled` values, by Gram and Schmidt's method. */
export function splineBasis(knots: Knots, filled: Float64Array): SplineBasis {
  const at = gridOf(knots);
  const meanProduct = meanProductOver(at, filled);
  const orthonormal: Float64Array[] = [];
  for (const spline of splinesOn(at, knots.knots)) {
    let rest = spline;
    for (const earlier of orthonormal) {
      const slope = meanProduct(rest, earlier);
      rest = rest.map((value, k) => value - slope * earlier[k]!);
    }
    const square = meanProduct(rest, rest);
    if (square > NEGLIGIBLE * meanProduct(spline, spline))
      orthonormal.push(rest.map((value) => value / Math.sqrt(square)));
  }
  return { at, functions: orthonormal.slice(2) };
}
