import { afterEach, expect, it, vi } from "vitest";
import { Group } from "../../src/core/models/group.js";
import { History } from "../../src/core/episodes/history.js";
import { checkPromises } from "./promises.js";
import { simulate } from "./simulate.js";

const { SEED, SEEDS = "40" } = process.env;
const seeds = SEED ? [Number(SEED)] : Array.from({ length: Number(SEEDS) }, (_, i) => i + 1);

afterEach(() => vi.restoreAllMocks());

it.each(seeds)("keeps its promises with SEED=%d", (seed) => {
  const run = simulate(seed);
  expect(run.crashes).toBeGreaterThan(0);
  checkPromises(run);
});

it("replays a seed exactly", () => {
  expect(simulate(7).topics.updates).toEqual(simulate(7).topics.updates);
});

const runSome = () => {
  for (let seed = 1; seed <= 10; seed++) checkPromises(simulate(seed));
};

it("catches a planted bug: a version that is not stored", () => {
  vi.spyOn(Group.prototype, "takeChange").mockReturnValue(null);
  expect(runSome).toThrow(/versions count up by one/);
});

it("catches a planted bug: a patient who is stored only the first time", () => {
  const { save } = History.prototype;
  vi.spyOn(History.prototype, "save").mockImplementation(function (cohort, state) {
    if (!this.isStored || this.isEmpty) save.call(this, cohort, state);
  });
  expect(runSome).toThrow(/AssertionError|values that stand|window|lost/);
});
