/** How many of the sorted numbers are below the value. */
export function countBelow(sorted: Float64Array, value: number): number {
  let low = 0;
  // This search has no branch on the comparison, which no processor could predict.
  for (let length = sorted.length; length > 1; length -= length >> 1) {
    low += (length >> 1) * +(sorted[low + (length >> 1) - 1]! < value);
  }
  return low + +(sorted[low]! < value);
}

/** The distinct values, in ascending order. */
export function distinctValues(values: Float64Array): Float64Array {
  const sorted = values.slice().sort();
  let count = 0;
  for (let i = 0; i < sorted.length; i++)
    if (i === 0 || sorted[i] !== sorted[i - 1]) sorted[count++] = sorted[i]!;
  return sorted.subarray(0, count);
}

/** The number of distinct values, and each value's rank among them, from 0 for the least. */
export function rankValues(values: Float64Array): { ranks: Int32Array; distinct: number } {
  const sorted = distinctValues(values);
  const ranks = new Int32Array(values.length);
  for (let i = 0; i < values.length; i++) ranks[i] = countBelow(sorted, values[i]!);
  return { ranks, distinct: sorted.length };
}
