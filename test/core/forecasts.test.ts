import { describe, expect, it } from "vitest";
import { hasPython, python } from "../support/python.js";
import {
  A,
  configWith,
  DAY,
  HOUR,
  LiveCore,
  merge,
  patients,
  replay,
  result,
  seeded,
  Y,
} from "./fixtures.js";
import { ADMITTED, DIED, LAB, LEFT, returningConfig, visitsOf } from "./returning.js";

const byTime = (facts) => facts.toSorted((a, b) => a.time - b.time);
const random = seeded(3);
const feed = byTime(
  Array.from({ length: 300 }, (_, i) => visitsOf(`p${i}`, DAY + i * 3 * HOUR, "anchor", random)).flat(),
);
const settings = { window: { type: "cumulative" }, refit: { every: "10d" }, minPatients: 30 };
const START = 41 * DAY;
const stay = (lab = 1.5) => [result("x", START, ADMITTED, 1), result("x", START + HOUR, LAB, lab)];

describe.each([
  ["logistic", "1d"],
  ["cox", "1d"],
  ["logistic", "0h"],
])("a %s forecast from %s", (family, from) => {
  const config = returningConfig("anchor", {
    ...settings,
    followUp: { from, to: "6d", until: ["left"] },
    model: { family },
  });
  config.variables[1].during = [-2 * DAY, 0];
  const closing = START + (from === "1d" ? DAY : 1);
  const forecastWith = async (facts) =>
    (await replay(config, byTime([...feed, ...facts]))).imputed.get("c//x").forecast;

  it("rests on what came before the covariates closed, and on nothing else", async () => {
    const base = [result("x", START, ADMITTED, 1), result("x", closing - 1, LAB, 1.5)];
    const forecast = await forecastWith(base);
    expect(forecast.value).toBeGreaterThan(0);
    expect(
      await forecastWith([...base, result("x", closing, LAB, -9), result("x", closing, DIED, 1)]),
    ).toEqual(forecast);
    expect((await forecastWith([base[0], result("x", closing - 1, LAB, 0.2)])).value).toBeLessThan(
      forecast.value,
    );
  });
});

describe("a live node's forecast", () => {
  const config = returningConfig("anchor", { ...settings, model: { family: "cox" } });
  function started() {
    const live = new LiveCore(config);
    live.feed([...feed.filter(({ time }) => time < START), ...stay()]);
    return live;
  }

  it("is the first that a backlog publishes of an episode, unless the backlog ends before it", () => {
    const { core, now, topics } = started();
    const { version } = topics.updates.at(-1);
    const published = (hasBacklog) =>
      core.flush(Infinity, hasBacklog).imputed.filter(({ key }) => /[vw]$/.test(key));
    core.apply("c", [result("v", START, ADMITTED, 1), result("w", START + DAY, ADMITTED, 1)]);
    expect(published(true)).toEqual([]);
    const partitions = [{ topic: "feed", partition: 0, time: START + DAY, caughtUp: false }];
    core.progress({ at: now, sourcePartitions: 1, partitions });
    expect(published(true)).toMatchObject([{ key: "c//v", value: { forecast: { modelVersion: version } } }]);
    expect(published(false)).toMatchObject([{ key: "c//w", value: { forecast: null } }]);
  });

  it("never changes, through a correction, a refit, a restart and a merge", () => {
    const live = started();
    expect(live.topics.imputed.get("c//x").forecast).toBeNull();
    const { forecast, prediction } = live.reach(START + DAY).imputed.get("c//x");
    const { version } = live.topics.updates.at(-1);
    expect(forecast).toEqual({ value: expect.closeTo(prediction, 2), modelVersion: version });
    const next = new LiveCore(config, live.topics);
    next.feed([result("x", START + HOUR, LAB, 0.1), merge("x", "y")]);
    const record = next.wait(HOUR).imputed.get("c//y");
    expect([record.forecast, record.modelVersion, record.prediction < prediction]).toEqual([
      forecast,
      version + 1,
      true,
    ]);
  });

  it("is made at once after a restart, by the model that served before it", () => {
    const { topics } = started();
    const { version } = topics.updates.at(-1);
    const { forecasts } = new LiveCore(config, topics).reach(START + DAY);
    expect(forecasts.get(`c//x/@${START}/@${START + DAY}`)).toMatchObject({
      modelVersion: version,
      doubts: [],
    });
  });

  it("is null where the outcome came with the covariates, or there was no model", () => {
    const late = [result("late", START - 3 * DAY, ADMITTED, 1), result("late", START - DAY, LEFT, 1)];
    const { imputed } = started().feed(late);
    expect([imputed.get("c//late").forecast, imputed.get("c//p7").forecast]).toEqual([null, null]);
  });

  it("is dropped when the follow-up changes", () => {
    const topics = started().reach(START + 20 * DAY);
    const changed = returningConfig("anchor", { ...settings, followUp: { from: "1d", to: "9d" } });
    expect(new LiveCore(changed, topics).wait(0).imputed.get("c//x").forecast).toBeNull();
  });
});

it("without follow-up, it is of the row as last published before the outcome came", () => {
  const live = new LiveCore(configWith());
  live.feed(patients(30, (i) => i * HOUR));
  const { prediction, forecast } = live.feed([result("x", 31 * HOUR, A, 6)]).imputed.get("c//x");
  const { imputed } = new LiveCore(configWith(), live.topics).feed([result("x", 40 * HOUR, Y, 99)]);
  expect([forecast, imputed.get("c//p1").forecast]).toEqual([null, null]);
  expect(imputed.get("c//x").forecast).toEqual({ value: expect.closeTo(prediction, 1), modelVersion: 1 });
});

it.runIf(hasPython("sklearn"))(
  "validation equals scikit-learn's scores of the published forecasts",
  async () => {
    const config = returningConfig("anchor", { ...settings, validateBy: ["admitted", "left"] });
    const { updates, imputed } = await replay(config, feed);
    const { validation, windowEnd } = updates.at(-1);
    const scored = [...imputed.values()].filter(
      ({ forecast, time }) => forecast && time + 8 * DAY <= windowEnd,
    );
    const expected = python(
      `import json, sys, numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.metrics import brier_score_loss, roc_auc_score
p, y = np.array(json.loads(sys.argv[1])).T
slope = LogisticRegression(C=1e12, tol=1e-10).fit(np.log(p / (1 - p))[:, None], y).coef_[0, 0]
print(json.dumps(dict(patients=len(y), events=y.sum(), auc=roc_auc_score(y, p), brier=brier_score_loss(y, p),
  calibrationSlope=slope, observedOverExpected=y.sum() / p.sum())))`,
      [JSON.stringify(scored.map(({ forecast, outcome }) => [forecast.value, outcome]))],
    );
    for (const [score, value] of Object.entries(expected))
      expect(validation[score], score).toBeCloseTo(value, 5);
    const [everyone, ...byLeaving] = validation.subgroups;
    expect(everyone).toMatchObject({ variable: "admitted", level: "1", auc: validation.auc });
    expect(byLeaving.reduce((sum, { patients }) => sum + patients, 0)).toBe(scored.length);
  },
);
