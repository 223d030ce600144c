import { describe, expect, it, vi } from "vitest";
import { Engine } from "../../src/core/engine.js";
import { routeFact } from "../../src/facts/route.js";
import { configWith, DAY, HOUR, LiveCore, record, replay, result } from "./fixtures.js";

const [X, ADMITTED, DIED, LEFT, Y] = [0, 1, 2, 3, 4];
const marker = { marker: true };
const configOf = (cohort, top = {}) =>
  configWith(
    {
      outcome: "died",
      covariates: ["x"],
      followUp: { from: "2d", to: "10d", until: ["left"], grace: "1d" },
      ...cohort,
    },
    {
      anchor: "admitted",
      variables: { x: {}, admitted: marker, died: marker, left: marker, y: { take: "max" } },
      ...top,
    },
  );
const admitted = (id, day, x = 1, more = {}) => record(id, day * DAY, { [X]: x, [ADMITTED]: 1 }, more);
const then = (id, day, variable, value = 1, more = {}) => result(id, day * DAY, variable, value, more);

/** Twelve episodes of day 0, half of them with an event. */
const earlier = (more) =>
  Array.from({ length: 12 }, (_, i) => [
    admitted(`o${i}`, 0, i + 3 * Math.sin(i), more),
    then(`o${i}`, 3, Y, i, more),
    ...(i > 4 && i !== 9 ? [then(`o${i}`, 3 + i / 10, DIED, 1, more)] : []),
  ]).flat();

function withModel(cohort) {
  const live = new LiveCore(configOf({ window: { type: "cumulative" }, ...cohort }));
  live.core.apply("c", earlier());
  live.reach(20 * DAY);
  return live;
}

describe("an event", () => {
  //  day  20    22               30  31
  //       |     [----------------)   mature
  it.each([
    ["at from", [[22, DIED]], 1],
    ["just before to", [[29.99, DIED]], 1],
    ["at to", [[30, DIED]], 0],
    [
      "after an until",
      [
        [25, LEFT],
        [26, DIED],
      ],
      0,
    ],
    [
      "at the instant of an until",
      [
        [25, LEFT],
        [25, DIED],
      ],
      1,
    ],
    ["before from", [[21, DIED]], "early_outcome"],
    [
      "after an until before from",
      [
        [21, LEFT],
        [25, DIED],
      ],
      "early_end",
    ],
  ])("%s", (_, facts, expected) => {
    const live = withModel();
    live.feed([admitted("p", 20)]);
    live.feed(facts.map(([day, variable]) => then("p", day, variable)));
    const { imputed } = live.reach(31 * DAY);
    expect(imputed.get("c//p")?.outcome ?? live.core.status()[0].attrition[0].reason).toBe(expected);
  });

  it("is published when it comes, and fitted only when the episode is mature", () => {
    const live = withModel();
    live.feed([admitted("p", 20), admitted("q", 20), then("p", 23, DIED)]);
    live.reach(31 * DAY - 1);
    const { imputed, updates } = live.wait(DAY);
    expect([imputed.get("c//p").outcome, imputed.get("c//q").outcome]).toEqual([1, null]);
    expect(updates.at(-1)).toMatchObject({
      family: "logistic",
      patients: 14,
      withOutcome: 12,
      events: 6,
      pending: 2,
    });
    expect(updates.at(-1).attrition).toEqual([{ reason: "pending", episodes: 2 }]);
    live.reach(31 * DAY);
    expect(live.wait(DAY).updates.at(-1)).toMatchObject({
      withOutcome: 14,
      events: 7,
      pending: 0,
      attrition: [],
    });
  });

  it("is never the anchor's own fact", () => {
    const live = new LiveCore(
      configOf({ outcome: "admitted", followUp: { to: "10d" }, window: { type: "cumulative" } }),
    );
    live.feed(
      Array.from({ length: 8 }, (_, i) => [admitted(`p${i}`, 0, i), admitted(`p${i}`, 4 + 2 * i, i)]).flat(),
    );
    live.reach(40 * DAY);
    expect(live.wait(DAY).updates.at(-1)).toMatchObject({ withOutcome: 16, events: 3 });
  });

  it("counts in whichever group it comes, though that lives on another engine", () => {
    const config = configOf({ splitBy: "site", window: { type: "cumulative" } });
    const live = new LiveCore(config);
    live.core = new Engine(config, { name: "north", clock: "wall", owns: (_, group) => group === "north" });
    const [north, south] = ["north", "south"].map((site) => ({ labels: { site } }));
    live.feed([
      ...earlier(north),
      admitted("p", 0, 1, north),
      admitted("p", 4, 1, south),
      then("p", 5, DIED, 1, south),
    ]);
    expect(live.reach(20 * DAY).imputed.get("c/north/p").outcome).toBe(1);
    const keys = [DIED, X].map((variable) => routeFact(config, then("p", 5, variable, 1, south))[0].key);
    expect(keys).toEqual([null, "c/south"]);
    expect(live.core.status().map(({ group }) => group)).toEqual(["north"]);
  });
});

it("a number is its take between from and the end, and shows only once mature", () => {
  const live = withModel({ outcome: "y" });
  const values = [
    [21, 9],
    [23, 2],
    [24, 3],
    [26, 8],
  ].map(([day, value]) => then("p", day, Y, value));
  expect(
    live.feed([admitted("p", 20), admitted("q", 20), ...values, then("p", 25, LEFT)]).imputed.get("c//p")
      .outcome,
  ).toBeNull();
  expect(live.reach(31 * DAY).imputed.get("c//p").outcome).toBe(3);
  expect(live.core.status()[0].attrition).toEqual([{ reason: "no_outcome", episodes: 1 }]);
});

it("Cox takes each episode past from, censored at the first of until, to and stream time less grace", () => {
  const live = withModel({ model: { family: "cox" } });
  const refit = vi.spyOn(live.refitter, "refit");
  const ends = [then("died", 24, DIED), then("left", 23, LEFT), then("unsure", 26.5, DIED)];
  live.feed([...["died", "left", "unsure"].map((id) => admitted(id, 20)), admitted("new", 24.5), ...ends]);
  live.reach(27 * DAY);
  live.wait(DAY);
  // Each refit is sent only the rows that have changed, so the last one sent stands.
  const sent = refit.mock.calls.flatMap(([{ ids, y, durations }]) =>
    ids.map((id, i) => [id.split("/")[0], [y[i], durations[i]]]),
  );
  expect(Object.fromEntries(sent)).toEqual({
    died: [1, 2],
    left: [2, 1],
    unsure: [0, 4],
    new: [Number.NaN, Number.NaN],
  });
});

describe("a window counts mature time", () => {
  const daily = (days) =>
    Array.from({ length: days }, (_, i) => [
      admitted(`p${i}`, i, i % 5),
      ...(i % 3 ? [] : [then(`p${i}`, i + 2, DIED)]),
    ]).flat();

  it("sliding", () => {
    const live = new LiveCore(configOf());
    live.feed(daily(42));
    const { updates } = live.wait(HOUR);
    expect(updates.at(-1)).toMatchObject({
      windowStart: 20 * DAY,
      windowEnd: 41 * DAY,
      withOutcome: 10,
      pending: 11,
    });
  });

  it("tumbling, whose final fit waits for its last episode", () => {
    const live = new LiveCore(configOf({ window: { type: "tumbling", size: "10d" } }));
    live.feed(daily(15));
    expect(live.reach(21 * DAY - HOUR).updates.filter(({ final }) => final)).toEqual([]);
    expect(live.reach(21 * DAY).updates.at(-1)).toMatchObject({ final: true, withOutcome: 10, pending: 0 });
  });

  it("cumulative", () => {
    const { updates } = new LiveCore(configOf({ window: { type: "cumulative", maxPatients: 8 } })).feed(
      daily(42),
    );
    expect(updates.at(-1)).toMatchObject({ withOutcome: 8, pending: 11 });
  });
});

it("an outcome that names no group counts in a split cohort", async () => {
  const north = { labels: { site: "north" } };
  const facts = [
    ...earlier(north),
    admitted("p", 0, 1, north),
    then("p", 5, DIED),
    admitted("q", 20, 1, north),
  ];
  const { imputed, deadLetters, updates } = await replay(
    configOf({ splitBy: "site" }),
    facts.sort((a, b) => a.time - b.time),
  );
  expect([imputed.get("c/north/p").outcome, deadLetters, updates.at(-1).group]).toEqual([1, [], "north"]);
});

it("a formula as the outcome seeks its inputs in the follow-up, and cannot rest on covariates alone", () => {
  const variables = {
    x: {},
    admitted: marker,
    died: marker,
    left: marker,
    y: { take: "max" },
    z: { formula: "10 * y + x" },
  };
  const live = new LiveCore(configOf({ outcome: "z", window: { type: "cumulative" } }, { variables }));
  live.feed([...earlier(), admitted("p", 0), then("p", 1, Y, 9), then("p", 4, Y, 3), then("p", 4, X, 5)]);
  expect(live.reach(20 * DAY).imputed.get("c//p").outcome).toBe(31);
  expect(() => configOf({ outcome: "z", covariates: ["x", "y"] }, { variables })).toThrow(
    /rests only on what is known/,
  );
});

it("forecasts of episodes that came late are published and not scored, as only survivors have them", () => {
  const validationAfter = (day) => {
    const live = withModel();
    const { imputed } = live.feed(Array.from({ length: 12 }, (_, i) => admitted(`p${i}`, day, i)));
    live.reach(40 * DAY);
    expect(imputed.get("c//p1").forecast).not.toBeNull();
    return live.wait(DAY).updates.at(-1).validation;
  };
  expect([validationAfter(17.9)?.patients, validationAfter(15)]).toEqual([12, null]);
});
