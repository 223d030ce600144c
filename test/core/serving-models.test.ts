import { describe, expect, it } from "vitest";
import { fullForecast } from "../../src/core/serving/full-forecast.js";
import { fileModel } from "../../src/core/serving/kept-model.js";
import { ServingModels } from "../../src/core/serving/serving-models.js";
import { loadModel } from "../../src/index.js";
import { LIMITS } from "../../src/limits.js";
import { configWith, DAY } from "./fixtures.js";
import { fittedModel } from "./saved-models.js";

const MODELS = [1, 2, 3].map((seed) => fittedModel(seed));
const SUBJECT = { patient: "p", encounter: null, episodeTime: 0, time: 1 };
const ROW = [0.5, -1, Number.NaN];

/** One group's models, with what the state topic and `NAME.models` would hold. */
function group(
  { cohort = {}, names = ["a", "b"], file = null, isLive = true, isSameQuestion = true },
  before?,
) {
  const variables = { ...Object.fromEntries(names.map((name) => [name, {}])), died: { marker: true } };
  const config = configWith(
    { outcome: "died", followUp: { from: "1d", to: "5d" }, ...cohort },
    { variables },
  );
  const topics = before?.topics ?? { state: new Map(), models: new Map() };
  const stored = { isSameQuestion, get: (kind) => topics.state.get(`${kind}/c`) };
  const models = new ServingModels({ config, cohort: config.cohorts[0], file, isLive }, null, stored);
  function commit() {
    const changes = models.takeChanges({ at: 7, streamTime: null }, true);
    for (const name of ["state", "models"]) {
      for (const { key, value } of changes[name])
        value ? topics[name].set(key, value) : topics[name].delete(key);
    }
    return changes;
  }
  function refit(version, model = MODELS[(version - 1) % MODELS.length]) {
    models.add({ version }, model);
    commit();
  }
  function choose(choice, reason = "why") {
    const version = typeof choice === "number" && topics.models.get(`c//${choice}`);
    models.choose({ choice: version || choice, by: "ann", reason });
    commit();
  }
  const forecast = (row = ROW, doubts = []) => {
    const made = models.forecast(row, SUBJECT, doubts);
    return made && fullForecast(made);
  };
  const keptVersions = () => [...topics.models.values()].flatMap(({ version }) => version ?? []);
  return { models, topics, commit, refit, choose, forecast, keptVersions };
}

describe("a forecast", () => {
  it("comes out again from its inputs and its model, and its contributions add up", () => {
    const { refit, forecast } = group({});
    refit(1);
    const { inputs, value, baseline, contributions, modelId, doubts } = forecast([Number.NaN, 1.5]);
    expect([inputs, modelId, doubts]).toEqual([{ b: 1.5 }, MODELS[0].id, []]);
    expect(loadModel(MODELS[0]).predict(inputs)).toBe(value);
    expect(baseline + contributions.a + contributions.b).toBeCloseTo(Math.log(value / (1 - value)), 10);
  });

  it("reads a model's covariates by name, whatever their order", () => {
    const { forecast } = group({ names: ["extra", "b", "a"], file: MODELS[0] });
    expect(forecast([9, -1, 0.5])).toMatchObject({
      inputs: { a: 0.5, b: -1 },
      modelVersion: 0,
      value: loadModel(MODELS[0]).predict({ a: 0.5, b: -1 }),
    });
  });

  it("doubts a value far outside the model's range", () => {
    const { forecast } = group({ file: MODELS[0] });
    expect(forecast([500, 0], ["late"]).doubts).toEqual(["late", "unusual_input"]);
    expect(forecast([0, 0]).doubts).toEqual([]);
  });

  it("keeps the five contributions of largest size, and no input, under keepInputs: false", () => {
    const names = [..."abcdefgh"];
    const file = fittedModel(1, names);
    const row = [0.1, -2.2, 0.2, 1.9, -0.1, 1, -1.4, 0.7];
    const all = Object.entries(group({ names, file }).forecast(row).contributions);
    const { inputs, contributions } = group({ names, file, cohort: { keepInputs: false } }).forecast(row);
    expect(inputs).toBeNull();
    expect(Object.entries(contributions)).toEqual(
      all.sort(([, a], [, b]) => Math.abs(b) - Math.abs(a)).slice(0, 5),
    );
  });
});

describe("the serving model", () => {
  it("is the latest by default, with no shadow and nothing in the log", () => {
    const { refit, forecast, models, commit } = group({});
    expect([forecast(), commit()]).toEqual([null, { models: [], state: [] }]);
    refit(1);
    refit(2);
    expect(forecast()).toMatchObject({ modelVersion: 2, shadow: null });
    expect(models.status()).toMatchObject({ rule: "latest", shadow: null, changes: [] });
  });

  it("is none under approved until one is chosen, which then outlasts refits and a restart", () => {
    const first = group({ cohort: { serve: "approved" } });
    first.refit(1);
    expect(first.forecast()).toBeNull();
    expect(first.models.shadowForecast(ROW).modelVersion).toBe(1);
    first.choose(1);
    expect(first.forecast()).toMatchObject({ modelVersion: 1, shadow: null });
    first.refit(2);
    const before = first.forecast();
    expect(before).toMatchObject({ modelVersion: 1, shadow: { modelVersion: 2, modelId: MODELS[1].id } });
    first.commit();

    const second = group({ cohort: { serve: "approved" } }, first);
    expect(second.forecast()).toEqual(before);
    expect(second.commit()).toEqual({ models: [], state: [] });
  });

  it("is the latest under approved where nobody can choose", () => {
    const { refit, forecast } = group({ cohort: { serve: "approved" }, isLive: false });
    refit(1);
    expect(forecast().modelVersion).toBe(1);
  });

  it("has each change logged with who made it, why, and what served before", () => {
    const { refit, choose, forecast, models, topics } = group({});
    for (const version of [1, 2]) refit(version);
    choose(1, "rolled back");
    choose("latest", "mended");
    refit(3);
    expect(forecast().modelVersion).toBe(3);
    const { changes } = models.status();
    expect(changes).toMatchObject([
      {
        number: 1,
        at: 7,
        streamTime: null,
        by: "ann",
        reason: "rolled back",
        from: { version: 2 },
        to: { version: 1 },
      },
      { number: 2, rule: "latest", reason: "mended", from: { version: 1 }, to: { version: 2 } },
    ]);
    expect([1, 2].map((number) => topics.models.get(`c//change-${number}`).change)).toEqual(changes);
  });

  it("follows the configuration's file only until someone chooses", () => {
    const first = group({ file: MODELS[0] });
    first.commit();
    const second = group({ file: MODELS[1] }, first);
    expect(second.forecast().modelId).toBe(MODELS[1].id);
    second.choose(fileModel(MODELS[2]));
    const third = group({ file: MODELS[0] }, second);
    expect(third.forecast().modelId).toBe(MODELS[2].id);
    expect(third.models.status().changes.map(({ by }) => by)).toEqual([
      "configuration",
      "configuration",
      "ann",
    ]);
  });

  it("goes on when a model for other covariates is chosen", () => {
    const { refit, choose, forecast, commit } = group({});
    refit(1);
    expect(() => choose(fileModel(fittedModel(1, ["a", "urea"])))).toThrow(/"urea" is not among/);
    expect(commit()).toEqual({ models: [], state: [] });
    expect(forecast().modelVersion).toBe(1);
  });

  it.each([
    [{ outcome: "readmitted" }, /forecasts readmitted from 1d to 5d .* the cohort forecasts died/],
    [{ settings: { followUp: { from: DAY, to: 30 * DAY } } }, /died from 1d to 30d/],
    [{ cohort: null, horizon: 365 }, /by the horizon 365, and the cohort's follow-up lasts 4d/],
  ])("cannot be one that answers another question: %j", (change, message) => {
    const asking = (more) => {
      const own = { cohort: "elsewhere", settings: { followUp: { from: DAY, to: 5 * DAY } } };
      return { ...MODELS[0], question: { ...MODELS[0].question, ...own, ...more } };
    };
    for (const same of [{}, { cohort: null, horizon: 96 }])
      expect(group({ file: asking(same) }).forecast()).not.toBeNull();
    expect(() => group({ file: asking(change) })).toThrow(message);
  });

  it("outlasts an added covariate", () => {
    const first = group({});
    first.refit(1);
    first.choose(1);
    expect(group({ names: ["a", "b", "c"] }, first).forecast().value).toBe(first.forecast().value);
  });

  it.each([
    [{ names: ["a", "c"] }, /"b" is not among/],
    [{ isSameQuestion: false }, /outcome or follow-up has changed/],
  ])("is withdrawn, and not replaced by an unapproved one, after the change %j", (change, reason) => {
    const first = group({});
    first.refit(1);
    first.choose(1);
    const second = group(change, first);
    second.refit(2, fittedModel(1, change.names));
    expect(second.forecast()).toBeNull();
    expect(second.models.status().changes.at(-1)).toMatchObject({
      to: null,
      reason: expect.stringMatching(reason),
    });
    expect(group({ names: change.names }, second).forecast()).toBeNull();
  });
});

describe("the versions that are kept", () => {
  it("are the newest, and all that were chosen or made a forecast, across a restart", () => {
    const first = group({});
    for (const version of [1, 2]) first.refit(version);
    first.forecast();
    for (const version of [3, 4]) first.refit(version);
    first.choose(3);
    first.refit(5);
    first.forecast();
    first.refit(6);
    const second = group({}, first);
    const newest = Array.from({ length: LIMITS.unusedVersions }, (_, i) => 7 + i);
    for (const version of newest) second.refit(version);
    expect(second.keptVersions()).toEqual([2, 3, 5, ...newest]);
  });

  it("are in a replay the last, and those that made a forecast", () => {
    const { refit, forecast, keptVersions } = group({ isLive: false });
    for (const version of [1, 2]) refit(version);
    forecast();
    for (const version of [3, 4]) refit(version);
    expect(keptVersions()).toEqual([2, 4]);
  });
});
