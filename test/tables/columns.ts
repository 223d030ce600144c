import { readColumns } from "../../src/tables/columns/cells.js";

/** Each of 0 to 199 once, in no order. */
export const scattered = (i: number) => (i * 7919) % 200;

export const cycle =
  (...cells: unknown[]) =>
  (i: number) =>
    cells[i % cells.length];

export function columnOf(name: string, cell: (i: number) => unknown, decimal = undefined) {
  return readColumns({ columns: [name], rows: Array.from({ length: 200 }, (_, i) => [cell(i)]) }, decimal)[0];
}
