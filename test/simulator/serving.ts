import assert from "node:assert/strict";
import { fullForecasts } from "../../src/core/serving/full-forecast.js";
import { loadModel } from "../../src/library/load-model.js";
import { DAY, erasure } from "../core/fixtures.js";
import { expectedInputs, knownAt, publishedInputs, sorted, wardConfig, wardOf } from "../core/ward.js";
import { checkVersions } from "./promises.js";
import { spread } from "./scenario.js";

const WINDOWS = [{ type: "sliding", size: "20d" }, { type: "tumbling", size: "10d" }, { type: "cumulative" }];

/** Facts that become known late, a few erasures, and a board that approves models and rolls them back. */
export function servingScenario(random) {
  const below = (n) => Math.floor(random() * n);
  const question = ["single", "cox", "repeated"][below(3)];
  const config = wardConfig(question, {
    serve: "approved",
    window: WINDOWS[below(3)],
    refit: { every: "4d" },
  });
  const all = wardOf(90, random);
  const erased = all.filter(() => random() < 0.05);
  const messages = [
    ...all.flat().map((fact) => ({ ...fact, sent: knownAt(fact) })),
    ...erased.map((stay) => ({
      ...erasure(stay[0].patient),
      sent: Math.max(...stay.map(knownAt)) + 1 + below(9 * DAY),
    })),
  ];
  const commands = [];
  const command = (topics, roll) => {
    const versions = topics.modelLog.flatMap(({ value }) => (value?.model ? value : []));
    if (versions.length === 0 || (roll * 1e4) % 1 > (commands.length > 0 ? 0.01 : 0.2)) return null;
    const choice = random() < 0.2 ? "latest" : versions[below(versions.length)];
    commands.push({ cohort: "c", group: null, choice, by: "board", reason: `meeting ${commands.length}` });
    return commands.at(-1);
  };
  const end = Math.max(...all.flat().map(({ time }) => time));
  const stays = all.filter((stay) => !erased.includes(stay));
  return { config, question, partitions: spread(messages, below), stays, erased, end, command, commands };
}

function checkChoices({ topics, commands }) {
  const changes = topics.modelLog
    .flatMap(({ value }) => value?.change ?? [])
    .filter(({ by }) => by === "board");
  assert.ok(commands.length > 0, "a model was approved");
  assert.deepEqual(
    changes.map(({ number, reason }) => [number, reason]),
    commands.map(({ reason }, i) => [i + 2, reason]),
    "each change is listed once, with its reason",
  );
  const kept = new Map(topics.modelLog.map(({ key, value }) => [key, value]));
  const models = new Map(
    [...kept.values()].filter((one) => one?.model).map(({ id, model }) => [id, loadModel(model)]),
  );
  for (const { value: record } of fullForecasts(
    [...topics.forecasts].map(([key, value]) => ({ key, value })),
  )) {
    const { time, modelVersion, modelId, inputs, value } = record;
    const change = changes.findLast(({ streamTime }) => streamTime < time);
    assert.ok(change, "nothing is forecast before a model is approved");
    assert.ok(change.rule === "latest" || change.to.version === modelVersion, "its model was serving");
    assert.ok(
      Math.abs(models.get(modelId).predict(inputs) - value) < 1e-9,
      "it comes out again from its kept model",
    );
  }
  return changes[0].streamTime;
}

export function checkServing(run) {
  const { topics, question, stays, erased, end } = run;
  checkVersions(run, null);
  const approvedAt = checkChoices(run);
  const written = topics.forecastLog.filter(({ value }) => value).map(({ key }) => key);
  assert.equal(new Set(written).size, written.length, "no forecast is written twice");
  const expected = stays
    .flatMap((stay) => expectedInputs(question, stay, end))
    .filter(([, time]) => time > approvedAt);
  assert.deepEqual(
    sorted(publishedInputs(topics.forecasts)),
    sorted(expected),
    "each row is as known at its moment",
  );
  const text = topics.stateText() + [...topics.imputed.keys()].join();
  for (const [{ patient }] of erased) assert.ok(!text.includes(patient), `erased ${patient} is gone`);
}
