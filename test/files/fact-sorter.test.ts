import { readdirSync } from "node:fs";
import fc from "fast-check";
import { expect, it } from "vitest";
import { FactSorter } from "../../src/files/replay/fact-sorter.js";
import { configWith, erasure, merge, result } from "../core/fixtures.js";
import { scratchFolder } from "../support/cli.js";

const NO_LABELS = {};

function sort(facts, folder) {
  const sorter = new FactSorter(configWith(), folder, 1000);
  for (const fact of facts) sorter.add(fact);
  expect(readdirSync(folder)).toEqual([]);
  return [...sorter.sorted()];
}

it("sorts through the disk as in memory, with ties in order, and leaves no file to see", () => {
  const folder = scratchFolder();
  fc.assert(
    fc.property(fc.array(fc.integer({ min: -5, max: 5 }), { maxLength: 80, size: "max" }), (times) => {
      const facts = times.map((time, i) => {
        const origin = { topic: null, partition: null, offset: null, file: `file${i >> 5}`, line: i };
        const more = {
          origin,
          labels: NO_LABELS,
          encounter: i % 2 ? "e" : null,
          ids: i % 5 ? [] : [`r${i}`],
        };
        return result(`p${i % 9}`, time, i % 3, i / 7, more);
      });
      expect(sort(facts, folder)).toEqual(facts.toSorted((a, b) => a.time - b.time));
    }),
    { seed: 1, numRuns: 30 },
  );
});

it("puts an erasure after all that came before it, and a merge first", () => {
  const facts = [
    result("p", 9, 0, 1),
    result("q", 1, 0, 1),
    erasure("p"),
    result("r", 20, 0, 1),
    merge("q", "r"),
  ];
  expect(
    sort(facts, scratchFolder()).map((fact) => facts.findIndex((f) => f.position === fact.position)),
  ).toEqual([4, 1, 0, 2, 3]);
});

it("keeps a merge behind an erasure of the patient whom it retires", () => {
  const facts = [result("p", 9, 0, 1), erasure("p"), merge("p", "q")];
  expect(sort(facts, scratchFolder()).map(({ kind }) => kind)).toEqual(["measurement", "erasure", "merge"]);
});
