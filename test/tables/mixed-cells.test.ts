// A CSV file gives a plain number as a number, but as text in a line that has quotes.
import { expect, it } from "vitest";
import { readColumns } from "../../src/tables/columns/cells.js";
import { readColumn } from "../../src/tables/columns/read-column.js";
import { repeatsLikeIdentifier } from "../../src/tables/repeated-rows.js";

const columnOf = (name, cells) =>
  readColumns({ columns: [name], rows: cells.map((cell) => [cell]) }, "point")[0];

it("knows a patient who comes as a number and as text", () => {
  const twice = Array.from({ length: 40 }, (_, i) => [1000 + i, `${1000 + i}`]).flat();
  expect(repeatsLikeIdentifier(columnOf("mrn", [...twice, "X17"]))).toBe(true);
});

it("knows dates of which most come as numbers", () => {
  const dates = Array.from({ length: 100 }, (_, i) => (i % 10 < 7 ? 20240301 + (i % 3) : "2024-03-01"));
  expect(readColumn(columnOf("when", dates), "none")).toBe("time");
});
