import { afterEach, expect, it, vi } from "vitest";
import { Group } from "../../src/core/cohort/group.js";
import { Assembler } from "../../src/core/episodes/assembler.js";
import { History } from "../../src/core/episodes/history/history.js";
import { ServingState } from "../../src/core/serving/serving-state.js";
import { checkPromises } from "./promises.js";
import { checkReturning, returningScenario } from "./returning.js";
import { scenario } from "./scenario.js";
import { checkServing, servingScenario } from "./serving.js";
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

it.each(seeds.slice(0, Math.ceil(seeds.length / 2)))(
  "forecasts and serves as promised with SEED=%d",
  (seed) => {
    const run = simulate(seed, servingScenario);
    expect(run.crashes).toBeGreaterThan(0);
    checkServing(run);
  },
);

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

const serveSome = () => {
  for (let seed = 11; seed <= 20; seed++) checkServing(simulate(seed, servingScenario));
};

it("catches a planted bug: a choice of model that is not stored", () => {
  vi.spyOn(ServingState.prototype, "takeChanges").mockReturnValue([]);
  expect(serveSome).toThrow(/is listed|was serving|known at its moment/);
});

it("catches a planted bug: a forecast from all that has been read", () => {
  vi.spyOn(Assembler.prototype, "rowKnownAt").mockImplementation(function (assembly, span) {
    return this.row(assembly, span);
  });
  expect(serveSome).toThrow(/known at its moment/);
});
