/**
 * The WebAssembly passes over a table's lines and columns. `assembly/tables/` explains each, and its
 * arguments.
 */
export interface TableKernel {
  scanCells(
    values: number,
    ends: number,
    codes: number,
    length: number,
    delimiter: number,
    width: number,
  ): number;
  describeBetween(summary: number, values: number, count: number, low: number, high: number): void;
  nextOutside(values: number, from: number, count: number, low: number, high: number): number;
}
