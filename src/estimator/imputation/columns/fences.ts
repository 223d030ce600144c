/**
 * A value below `floor` or above `ceiling` is an outlier: far from the rest of its column, as a pH of 100 is.
 */
export interface Fences {
  readonly floor: number;
  readonly ceiling: number;
}

export const NO_FENCES: Fences = { floor: -Infinity, ceiling: Infinity };

const SAMPLE = 2048;
/** Fewer values than this do not show what is usual. */
const FEWEST = 20;
/** The greatest share of values on one side that count as outliers. More than that are a group of patients. */
export const OUTLIER_SHARE = 0.05;
/** A fence stands at least this many times as far from the median as the 99th percentile. */
const REACH = 4;

/**
 * How far above the median the fence stands, or 0 if nearly nothing is above it. The search starts from the
 * central values and adds those inside the fence until none is left, so outliers do not affect where it stands.
 */
function reachOf(sorted: (rank: number) => number, size: number): number {
  const median = sorted(size >> 1);
  for (let inside = Math.floor((1 - OUTLIER_SHARE) * size); ; ) {
    const far = sorted(inside - 1 - Math.floor(inside / 100)) - median;
    const near = sorted(inside - 1 - Math.floor(inside / 10)) - median;
    if (far === 0) return 0;
    // A long tail, such as an enzyme's, puts the 99th percentile far past the 90th, and the fence further still.
    const reach = far * Math.max(REACH, (far / near) ** 2) * (1 + FEWEST / size);
    const before = inside;
    while (inside < size && sorted(inside) - median <= reach) inside++;
    if (inside === before) return reach;
  }
}

/** A sorted random sample. `values` must be in random order. */
export const sortedSample = (values: Float64Array): Float64Array => values.slice(0, SAMPLE).sort();

export function fencesOf(ascending: Float64Array): Fences {
  if (ascending.length < FEWEST) return NO_FENCES;
  const size = ascending.length;
  const mirrored = (rank: number): number => -ascending[size - 1 - rank]!;
  const [up, down] = [reachOf((rank) => ascending[rank]!, size), reachOf(mirrored, size)];
  const middle = size >> 1;
  // Where most values are the least or the greatest, the other side gives the scale.
  return {
    floor: -mirrored(middle) - (down || up || Infinity),
    ceiling: ascending[middle]! + (up || down || Infinity),
  };
}
