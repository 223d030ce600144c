import { describe, expect, it } from "vitest";
import { StreamDriver } from "../../src/core/drive.js";
import { Refitter } from "../../src/estimator/refitter.js";
import { DAY, HOUR, LiveCore, replay, result, seeded, Topics } from "./fixtures.js";
import {
  ADMITTED,
  DIED,
  expectedInputs,
  forecastsOf,
  inKnownOrder,
  issuedAt,
  knownAt,
  LAB,
  publishedInputs,
  sorted,
  wardConfig,
  wardOf,
} from "./ward.js";

const stays = wardOf(130, seeded(5));
const feed = inKnownOrder(stays.flat());
const end = Math.max(...feed.map(({ time }) => time));
const TUMBLING = { window: { type: "tumbling", size: "8d" } };

describe.each([
  ["single", {}],
  ["single", TUMBLING],
  ["cox", {}],
  ["repeated", {}],
  ["repeated", TUMBLING],
])("a %s cohort with %j", (question, settings) => {
  const config = wardConfig(question, settings);
  const replayed = replay(config, feed, end);

  it("forecasts each moment from what was known then", async () => {
    const { forecasts } = await replayed;
    const first = Math.min(...[...forecasts.values()].map(({ time }) => time));
    const expected = stays
      .flatMap((stay) => expectedInputs(question, stay, end))
      .filter(([, time]) => time >= first);
    expect(expected.length).toBeGreaterThan(50);
    expect(sorted(publishedInputs(forecasts))).toEqual(sorted(expected));
  });

  it.each([Infinity, 37])("gives a replay's forecasts when a node reads %d facts at a time", async (size) => {
    const live = new LiveCore(config);
    for (let rest = feed; rest.length > 0; rest = rest.slice(size)) live.feed(rest.slice(0, size));
    expect(forecastsOf(live.topics)).toEqual(forecastsOf(await replayed));
  });

  it.each([1, 2])(
    "changes no forecast for facts that became known after its moment, with seed %d",
    async (seed) => {
      const random = seeded(seed);
      const moment = (14 + 8 * random()) * DAY;
      const later = () => issuedAt(Math.ceil(moment + random() * 2 * DAY));
      const changed = feed.flatMap((fact) => {
        if (knownAt(fact) >= moment)
          return random() < 0.3 ? [] : { ...fact, values: fact.ids.length > 0 ? [9] : [1] };
        if (fact.time < moment - 5 * DAY || random() < 0.7) return fact;
        const status = random() < 0.5 ? "withdrawn" : "corrected";
        const nothing =
          status === "withdrawn"
            ? { variables: [], values: [] }
            : { values: fact.ids.length > 0 ? [-9] : [1] };
        const added = result(fact.patient, fact.time + 1, random() < 0.5 ? LAB : DIED, 1, later());
        return [fact, random() < 0.5 ? added : { ...fact, status, ...nothing, ...later() }];
      });
      const before = ({ forecasts }) =>
        forecastsOf({ forecasts: [...forecasts].filter(([, { time }]) => time <= moment) });
      const [original, altered] = [await replayed, await replay(config, inKnownOrder(changed), end)];
      expect(before(original).length).toBeGreaterThan(5);
      expect(before(altered)).toEqual(before(original));
      expect(forecastsOf(altered)).not.toEqual(forecastsOf(original));
    },
  );
});

it("closes no row early because one patient's message is dated 23 hours ahead", async () => {
  const topics = new Topics();
  const driver = new StreamDriver(wardConfig("single"), {
    pool: new Refitter(),
    onOutput: (output) => topics.commit(output),
  });
  const now = 20 * DAY;
  const push = async (facts) => {
    await driver.push(facts);
    await driver.forecastSoFar();
  };
  await push(
    inKnownOrder([...feed.filter((fact) => knownAt(fact) < now), result("x", now - 3 * HOUR, ADMITTED, 1)]),
  );
  await push([result("misdated", now + 23 * HOUR, ADMITTED, 1)]);
  await push([result("x", now + 10 * HOUR, LAB, 1.25)]);
  expect(publishedInputs(topics.forecasts).filter(([patient]) => patient === "x")).toEqual([]);
  await push([result("other", now + 22 * HOUR, ADMITTED, 1)]);
  expect(publishedInputs(topics.forecasts)).toContainEqual(["x", now + 21 * HOUR, 1.25]);
});

it("counts each value once that became known too late for its row", async () => {
  const late = stays.flatMap((stay) =>
    stay.filter((fact) => fact.variables[0] === LAB && fact.time < stay[0].time + DAY),
  );
  const live = new LiveCore(wardConfig("single", { window: { type: "cumulative" } }));
  for (let rest = feed; rest.length > 0; rest = rest.slice(20)) live.feed(rest.slice(0, 20));
  const closeOf = ({ patient }) => stays.find((stay) => stay[0].patient === patient)[0].time + DAY;
  const expected = new Set(late.filter((fact) => knownAt(fact) >= closeOf(fact)).map(({ ids }) => ids[0]))
    .size;
  expect(expected).toBeGreaterThan(20);
  expect(live.core.losses().get("c")).toContainEqual({
    what: expect.stringMatching(/lab .* too late/),
    count: expected,
  });
});
