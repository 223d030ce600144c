// The paper's equations written out term by term, with no thought for speed.

export type Rows = number[][];

export const sum = (values: number[]) => values.reduce((total, value) => total + value, 0);
export const mean = (values: number[]) => sum(values) / values.length;
export const dot = (a: ArrayLike<number>, b: number[]) => sum(b.map((value, k) => a[k] * value));
export const spread = (values: number[]) => {
  const centre = mean(values);
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)));
};
export const columnOf = (rows: Rows, j: number) => rows.map((row) => row[j]).filter((x) => !Number.isNaN(x));

export function standardise(rows: Rows) {
  const centres = rows[0].map((_, j) => mean(columnOf(rows, j)));
  const spreads = rows[0].map((_, j) => spread(columnOf(rows, j)));
  return { z: rows.map((row) => row.map((x, j) => (x - centres[j]) / spreads[j])), centres, spreads };
}

/** log K_h(u) for the Gaussian kernel. At the paper's h, K_h itself underflows. */
const logKernel = (u: number, h: number) => -((u / h) ** 2) / 2 - Math.log(h * Math.sqrt(2 * Math.PI));

/** Equation `est`: the plain kernel of the difference on A. */
export const plainWeight = (donor: number[], receiver: number[], h: number) =>
  sum(donor.map((x, k) => logKernel(x - receiver[k], h)));

/** Equation `est2`: the geometric mean of one kernel for each direction. */
export const projectedWeight =
  (directions: ArrayLike<number>[]) => (donor: number[], receiver: number[], h: number) =>
    mean(directions.map((v) => logKernel(dot(v, donor) - dot(v, receiver), h)));

/** Each gap's value and effective number of donors, by patient and covariate; null with no donor. */
export function primeGaps(rows: Rows, h: number, weightOn: (available: number[]) => typeof plainWeight) {
  const { z, centres, spreads } = standardise(rows);
  return z.flatMap((receiver, i) => {
    const available = [...receiver.keys()].filter((j) => !Number.isNaN(receiver[j]));
    if (available.length === receiver.length) return [];
    const onA = (row: number[]) => available.map((k) => row[k]);
    const logWeight = weightOn(available);
    return [...receiver.keys()]
      .filter((j) => !available.includes(j))
      .map((j) => {
        const donors = z.filter((other) => [...available, j].every((k) => !Number.isNaN(other[k])));
        if (donors.length === 0) return { i, j, value: null, donors: 0 };
        const logs = donors.map((donor) => logWeight(onA(donor), onA(receiver), h));
        const largest = Math.max(...logs);
        const weights = logs.map((log) => Math.exp(log - largest));
        const value = centres[j] + (spreads[j] * dot(weights, columnOf(donors, j))) / sum(weights);
        return { i, j, value, donors: sum(weights) ** 2 / dot(weights, weights) };
      });
  });
}

/** (ZᵀZ)⁻¹Zᵀy by Gauss-Jordan elimination, with the intercept first. */
export function leastSquares(rows: Rows, y: number[]) {
  const design = rows.map((row) => [1, ...row]);
  const columns = design[0].map((_, j) => columnOf(design, j));
  let system = columns.map((a) => [...columns, y].map((b) => dot(a, b)));
  for (const k of columns.keys()) {
    const pivot = system[k].map((value) => value / system[k][k]);
    system = system.map((row, r) => (r === k ? pivot : row.map((value, c) => value - row[k] * pivot[c])));
  }
  return system.map((row) => row.at(-1)!);
}
