import fc from "fast-check";
import { expect, it } from "vitest";
import { exactAxis, logAxis, roundAxis, timeAxis } from "../../src/report/figures/axes.js";

const between = (min: number, max: number) => fc.double({ min, max, noNaN: true });

function expectReadable({ ticks, place }) {
  expect(ticks.length).toBeGreaterThanOrEqual(3);
  expect(ticks.length).toBeLessThanOrEqual(10);
  expect(new Set(ticks.map(({ label, under }) => label + under)).size).toBeGreaterThanOrEqual(2);
  for (const { value } of ticks) expect(Math.abs(place(value) - 0.5)).toBeLessThan(0.500001);
}

it("every axis has at least three ticks, all on it", () => {
  const property = fc.property(between(-3, 3), between(-4, 1.2), (from, logWidth) => {
    const ends = [from, from + 10 ** logWidth];
    for (const axis of [exactAxis("", ends), roundAxis("", ends), logAxis("", ends.map(Math.exp))])
      expectReadable(axis);
    expectReadable(timeAxis(ends.map((end) => Math.round(1.7e12 + end * 2e11))));
  });
  fc.assert(property, { seed: 1, numRuns: 1000 });
});

it.each([
  [logAxis("", [0.62, 1.9]), "0.6 0.7 1 1.5"],
  [logAxis("", [0.08, 14]), "0.1 0.2 0.5 1 2 5 10"],
  [logAxis("", [0.93, 1.12]), "0.95 1 1.05 1.1"],
  [roundAxis("", [0.61, 0.83]), "0.6 0.65 0.7 0.75 0.8 0.85"],
  [roundAxis("", [5, 5]), "4.5 5 5.5"],
  [timeAxis([Date.UTC(2024, 9, 20), Date.UTC(2025, 3, 9)]), "Nov Jan Mar"],
  [timeAxis([Date.UTC(2110, 3), Date.UTC(2201, 3)]), "2120 2140 2160 2180 2200"],
])("ticks are round: %#", ({ ticks }, labels) => {
  expect(ticks.map(({ label }) => label).join(" ")).toBe(labels);
});
