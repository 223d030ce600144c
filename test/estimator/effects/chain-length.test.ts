import { expect, it } from "vitest";
import { ChainLength } from "../../../src/estimator/inference/draws/chain-length.js";

function stepsAfter(...chains) {
  const length = new ChainLength(0.4);
  for (const [start, end] of chains) length.note({ start, end, steps: length.whole });
  return length.sparing();
}

const still = (start) => [start, start];

it("takes every step until two chains are known", () => {
  expect(stepsAfter(still([10, -10]))).toBe(5);
});

it("takes few steps where chains end as they began", () => {
  expect(stepsAfter(still([10, -10]), still([10.5, -9.5]))).toBe(2);
});

it("takes every step where the starts understate a strong effect", () => {
  expect(
    stepsAfter(
      [
        [30, 1],
        [34, 1],
      ],
      [
        [30.5, 1],
        [34, 1],
      ],
    ),
  ).toBe(5);
});

it("takes every step where the starts differ so much that a chain must be slow", () => {
  expect(stepsAfter(still([10, -10]), still([15, -15]))).toBe(5);
});

it("takes every step where no effect is known", () => {
  expect(stepsAfter(still([0, 0]), still([0, 0]))).toBe(5);
});
