import { afterEach, expect, it, vi } from "vitest";
import { Group } from "../../src/core/cohort/group.js";
import { History } from "../../src/core/episodes/history.js";
import { checkPromises } from "./promises.js";
import { checkReturning, returningScenario } from "./returning.js";
import { scenario } from "./scenario.js";
import { simulate } from "./simulate.js";

const { SEED, SEEDS = "40" } = process.env;
const seeds = SEED ? [Number(SEED)] : Array.from({ length: Number(SEEDS) }, (_, i) => i + 1);

afterEach(() => vi.restoreAllMocks());

it.each(seeds)("keeps its promises with SEED=%d", (seed) => {
  const [feed, check] = seed % 2 ? [scenario, checkPromises] : [returningScenario, checkReturning];
  const run = simulate(seed, feed);
  expect(run.crashes).toBeGreaterThan(0);
  check(run);
});

it("replays a seed exactly", () => {
  expect(simulate(7, scenario).topics.updates).toEqual(simulate(7, scenario).topics.updates);
});

const runSome = () => {
  for (let seed = 11; seed <= 20; seed++) checkPromises(simulate(seed, scenario));
};

it("catches a planted bug: a version that is not stored", () => {
  vi.spyOn(Group.prototype, "takeChange").mockReturnValue(null);
  expect(runSome).toThrow(/versions count up by one/);
});

it("catches a planted bug: a patient who is stored only the first time", () => {
  const { save } = History.prototype;
  vi.spyOn(History.prototype, "save").mockImplementation(function (...args) {
    if (!this.isStored || this.isEmpty) save.apply(this, args);
  });
  expect(runSome).toThrow(/AssertionError|values that stand|window|lost/);
});

it("catches a planted bug: forecasts that a restart forgets", () => {
  const { restore } = History.prototype;
  vi.spyOn(History.prototype, "restore").mockImplementation(function (bytes, pageAt) {
    restore.call(this, bytes, pageAt);
    this.dropForecasts();
  });
  expect(() => checkReturning(simulate(2, returningScenario))).toThrow(/forecast/);
});
