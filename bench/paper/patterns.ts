export interface Pattern {
  readonly has: number[];
  readonly lacks: number[];
  readonly patients: number[];
}

/** Groups rows by which of their cells are NaN. */
export function patternsOf(rows: readonly Float64Array[]): Pattern[] {
  const patterns = new Map<string, Pattern>();
  for (const [i, row] of rows.entries()) {
    const lacks = [...row.keys()].filter((j) => Number.isNaN(row[j]));
    const key = lacks.join();
    if (!patterns.has(key)) {
      patterns.set(key, { has: [...row.keys()].filter((j) => !lacks.includes(j)), lacks, patients: [] });
    }
    patterns.get(key)!.patients.push(i);
  }
  return [...patterns.values()];
}
