/** The WebAssembly passes over a window's covariates. `assembly/window/` explains each, and its arguments. */
export interface WindowKernel {
  gatherColumns(runs: number, lengths: number, first: number, size: number, ...episodes: number[]): void;
  summarize(summary: number, values: number, count: number): void;
  sortByPattern(ranks: number, starts: number, scratch: number, order: number, ...episodes: number[]): number;
  orderByHash(order: number, scratch: number, hashes: number, count: number): void;
  listCells(cells: number, ends: number, before: number, ...rows: number[]): number;
  listLacking(
    lacking: number,
    lastOf: number,
    cells: number,
    ends: number,
    count: number,
    features: number,
  ): void;
}
