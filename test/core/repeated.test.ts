import { describe, expect, it } from "vitest";
import { fullForecasts } from "../../src/core/serving/full-forecast.js";
import { sampleShares } from "../../src/core/windows/landmarks/sample.js";
import { loadModel } from "../../src/index.js";
import { DAY, erasure, HOUR, LiveCore, merge, replay, result, seeded } from "./fixtures.js";
import { ADMITTED, DIED, EVERY, forecastsOf, inKnownOrder, LAB, LEFT, wardConfig, wardOf } from "./ward.js";

const stays = wardOf(130, seeded(8), true);
const feed = inKnownOrder(stays.flat());
const end = feed.at(-1).time;
const config = wardConfig("repeated");
const replayed = replay(config, feed);

const rows = stays.flatMap((stay) => {
  const [{ patient, time: start }, last] = [stay[0], stay.at(-1)];
  return Array.from({ length: 12 }, (_, k) => start + (k + 1) * EVERY)
    .filter((time) => time <= last.time && time <= end)
    .map((time) => ({
      patient,
      time,
      died: last.variables[0] === DIED && last.time < time + DAY,
      eventAt: last.time,
    }));
});
const patientsIn = (some) => new Set(some.map(({ patient }) => patient)).size;
const countsOf = (some, now) => {
  const mature = some.filter(({ time }) => time + DAY <= now);
  const events = patientsIn(mature.filter(({ died }) => died));
  return { rows: some.length, patients: patientsIn(some), withOutcome: patientsIn(mature), events };
};
const savedModel = async () => (await replayed).modelLog.findLast(({ value }) => value?.model).value.model;

describe("windows hold rows by their moments, and count episodes", () => {
  it("sliding", async () => {
    const inWindow = rows.filter(({ time }) => time + 21 * DAY > end);
    expect((await replayed).updates.at(-1)).toMatchObject(countsOf(inWindow, end));
  });

  it("tumbling", async () => {
    const { updates } = await replay(
      wardConfig("repeated", { window: { type: "tumbling", size: "8d" } }),
      feed,
    );
    const periods = [0, 8, 16].map((day) =>
      rows.filter(({ time }) => time >= day * DAY && time < (day + 8) * DAY),
    );
    expect(updates.filter(({ final }) => final)).toMatchObject(periods.map((some) => countsOf(some, end)));
  });

  it("cumulative", async () => {
    const { updates } = await replay(
      wardConfig("repeated", { window: { type: "cumulative", maxPatients: 40 } }),
      feed,
    );
    expect(updates.at(-1).withOutcome).toBe(40);
  });
});

it("raises an alert at the threshold unless the episode has had one within the quiet time, and scores them", async () => {
  const { forecasts, updates } = await replayed;
  const all = [...forecasts.values()].sort((a, b) => a.time - b.time);
  const lastAlert = new Map();
  const expected = all.filter(({ patient, time, value }) => {
    const isRaised = value >= 0.25 && !(time - lastAlert.get(patient) < 18 * HOUR);
    return isRaised && lastAlert.set(patient, time);
  });
  expect(all.filter(({ alert }) => alert)).toEqual(expected);
  expect(expected.length).toBeLessThan(all.filter(({ value }) => value >= 0.25).length);
  const scored = expected.filter(({ time }) => time + 21 * DAY > end && time + DAY <= end);
  const right = scored.filter(({ patient, time }) =>
    rows.some((row) => row.patient === patient && row.time === time && row.died),
  );
  expect(updates.at(-1).validation.alerts).toMatchObject({
    alerts: scored.length,
    precision: expect.closeTo(right.length / scored.length, 9),
  });
});

it("gives forecasts that come out again from their inputs and their saved models", async () => {
  const { forecastLog, modelLog } = await replayed;
  const models = new Map(
    modelLog.filter(({ value }) => value?.model).map(({ value }) => [value.id, loadModel(value.model)]),
  );
  for (const { value: record } of fullForecasts(forecastLog)) {
    expect(models.get(record.modelId).predict(record.inputs)).toBeCloseTo(record.value, 9);
    const sum = Object.values(record.contributions).reduce((a, b) => a + b, record.baseline);
    expect(1 / (1 + Math.exp(-sum))).toBeCloseTo(record.value, 9);
  }
  expect(forecastLog.length).toBeGreaterThan(500);
});

it("publishes each episode's latest row, with its outcome and its forecast", async () => {
  const { imputed, forecasts } = await replayed;
  const { patient, time, died } = rows.findLast((row) => row.died && row.time < end - 2 * DAY);
  const { value, modelVersion } = [...forecasts.values()].find(
    (one) => one.patient === patient && one.time === time,
  );
  expect(imputed.get(`c//${patient}`)).toMatchObject({
    time,
    outcome: Number(died),
    forecast: { value, modelVersion },
  });
  expect(imputed.size).toBe(patientsIn(rows));
});

it("gives each row one forecast and each alert once through restarts, as a replay with the same model does", async () => {
  const options = { servedModels: new Map([["c", await savedModel()]]) };
  let live = new LiveCore(config, undefined, options);
  for (let rest = feed; rest.length > 0; rest = rest.slice(150)) {
    live.feed(rest.slice(0, 150));
    live = new LiveCore(config, live.topics, options);
  }
  const whole = await replay(config, feed, Infinity, options);
  expect(live.topics.forecastLog.length).toBe(rows.length);
  expect(forecastsOf(live.topics)).toEqual(forecastsOf(whole));
  const [restarted, unbroken] = [live.wait(30 * DAY).updates.at(-1), whole.updates.at(-1)];
  expect(restarted.validation).toEqual(unbroken.validation);
  expect(restarted.shadowValidation.rows).toBeGreaterThan(500);
});

describe("every row of an episode", () => {
  const START = 22 * DAY;
  const stay = [
    result("x", START, ADMITTED, 1),
    result("x", START + HOUR, LAB, 1.5, { ids: ["r"] }),
    result("x", START + DAY + HOUR, LEFT, 1),
  ];
  function requestAfter(facts) {
    const live = new LiveCore(config);
    live.feed(inKnownOrder([...feed, ...stay]));
    live.wait(HOUR);
    const refits = [];
    const { refit } = live;
    live.refit = (one) => refits.push(one.request) && refit.call(live, one);
    live.feed(facts);
    live.wait(30 * DAY);
    return { ...refits[0], topics: live.topics };
  }
  const idsOf = (patient) => [1, 2, 3, 4].map((k) => `${patient}/@${START}#${k}`);
  const keysOf = ({ forecasts }) => [...forecasts.keys()].filter((key) => /^c\/\/[xy]\//.test(key));

  it("takes a correction that gives no time of issue, while its forecasts stay", () => {
    const { ids, x, topics } = requestAfter([
      result("x", START + HOUR, LAB, 0.5, { ids: ["r"], status: "corrected" }),
    ]);
    expect([ids, [...x].filter((_, i) => i % 2 === 0)]).toEqual([idsOf("x"), [0.5, 0.5, 0.5, 0.5]]);
    expect(keysOf(topics).map((key) => topics.forecasts.get(key).inputs[0])).toEqual([1.5, 1.5, 1.5, 1.5]);
  });

  it("follows a merge, and is not forecast again", () => {
    const { ids, removed, topics } = requestAfter([merge("x", "y")]);
    expect([ids, removed, keysOf(topics).length]).toEqual([idsOf("y"), idsOf("x"), 4]);
  });

  it("goes with an erasure, also under an identifier that was merged away", () => {
    const { removed, topics } = requestAfter([merge("x", "y"), erasure("y")]);
    expect([removed, keysOf(topics)]).toEqual([idsOf("x"), []]);
    expect(
      [...topics.state.keys(), ...topics.imputed.keys()].filter((key) => /\/[xy]($|\/)/.test(key)),
    ).toEqual([]);
  });
});

it("takes back the forecasts of a patient who is erased long after leaving the window", () => {
  const live = new LiveCore(config);
  live.feed(feed);
  live.reach(end + 29 * DAY);
  const restarted = new LiveCore(config, live.reach(end + 58 * DAY));
  const own = () => [...live.topics.forecasts.keys()].filter((key) => key.includes("patient-60-"));
  expect(own().length).toBeGreaterThan(0);
  restarted.feed([erasure("patient-60-")]);
  expect([own(), live.topics.stateText().includes("patient-60-")]).toEqual([[], false]);
});

it.each([
  [3000, 12_000, 1, 1],
  [0, 60_000, 1, 1 / 2],
  [16_000, 580_000, 1, 1 / 32],
  [300_000, 400_000, 1 / 4, 1 / 4],
])("samples %d rows with the event and %d without", (events, others, ofEvents, ofOthers) => {
  expect(sampleShares(events, others)).toEqual({ events: ofEvents, others: ofOthers });
});
