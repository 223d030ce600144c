import { workspace } from "../../estimator/native/workspace.js";

interface ValueSpread {
  readonly count: number;
  readonly least: number;
  readonly greatest: number;
  readonly mean: number;
  readonly standardDeviation: number;
}

/** Summarises the values that lie strictly between two bounds. */
export function describeBetween(values: Float64Array, low: number, high: number): ValueSpread {
  const space = workspace();
  return space.scoped(() => {
    const [summary, copy] = [space.unsetDoubles(5), space.unsetDoubles(values.length + 1)];
    copy.set(values);
    space.kernel.describeBetween(summary.byteOffset, copy.byteOffset, values.length, low, high);
    return {
      count: summary[0]!,
      least: summary[1]!,
      greatest: summary[2]!,
      mean: summary[3]!,
      standardDeviation: summary[4]!,
    };
  });
}

/** The least and the greatest of the finite values. */
export function rangeOf(values: Float64Array): [number, number] {
  const { least, greatest } = describeBetween(values, -Infinity, Infinity);
  return [least, greatest];
}
