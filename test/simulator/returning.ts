import assert from "node:assert/strict";
import { DAY, erasure, HOUR, merge } from "../core/fixtures.js";
import {
  episodesOf,
  expectedRecords,
  publishedRecords,
  RULES,
  returningConfig,
  visitsOf,
} from "../core/returning.js";
import { checkDeadLetters, checkVersions } from "./promises.js";
import { spread, WINDOWS } from "./scenario.js";

const YEAR = 365 * DAY;
/** A tumbling window is then mostly mature, so that a model can be had again after a last crash. */
const END = 47 * DAY;

/** Patients who come back, outcomes that are reported late, and a few whose year is wrong. */
export function returningScenario(random) {
  const below = (n) => Math.floor(random() * n);
  const rule = RULES[below(4)];
  const model = { family: random() < 0.5 ? "logistic" : "cox", lambda: 0.02 };
  const config = returningConfig(rule, { window: WINDOWS[below(3)], refit: { every: "10s" }, model });
  const [messages, episodes, erased] = [[], [], []];
  for (let i = 0; i < 70; i++) {
    const id = `patient-${i}-`;
    const slip = i % 30 === 20 ? 10 * YEAR : 0;
    const facts = visitsOf(id, DAY + i * 15 * HOUR + below(HOUR), rule, random).filter(
      ({ time }) => time < END,
    );
    const fate = random();
    const firstId = fate < 0.1 ? `temporary-${i}-` : id;
    for (const [k, fact] of facts.entries()) {
      const sent = fact.time + below(DAY);
      fact.time += slip;
      messages.push({ ...fact, patient: k < 2 ? firstId : id, sent });
    }
    const start = facts[0].time - slip;
    if (firstId !== id) messages.push({ ...merge(firstId, id), sent: start + below(DAY) });
    if (fate < 0.02 || fate > 0.92) {
      messages.push({
        ...erasure(id),
        sent: Math.max(...facts.map(({ time }) => time)) - slip + DAY + below(30 * DAY),
      });
      erased.push(id, firstId);
    } else episodes.push(...episodesOf(facts, rule));
  }
  const end = Math.max(...messages.map(({ time = 0 }) => (time < YEAR ? time : 0)));
  return { config, rule, partitions: spread(messages, below), episodes, erased, end };
}

function checkForecasts({ topics, outcomesSeen, rule }) {
  const made = new Map();
  for (const { value } of topics.published) {
    if (!value) continue;
    const { patient, encounter, time, forecast } = value;
    const id = `${patient}/${rule === "encounter" ? encounter : `@${time}`}`;
    if (made.has(id)) assert.deepEqual(forecast, made.get(id), `the forecast of ${id} never changes`);
    if (!forecast) continue;
    made.set(id, forecast);
    assert.ok(
      !outcomesSeen[forecast.modelVersion - 1].has(id),
      `the forecast of ${id} had not seen its outcome`,
    );
  }
}

export function checkReturning(run) {
  const { topics, episodes, erased, end } = run;
  checkVersions(run, null);
  checkDeadLetters(run);
  checkForecasts(run);
  assert.deepEqual(
    publishedRecords(topics.imputed),
    expectedRecords(episodes, end),
    "each episode has one right record",
  );
  assert.ok(topics.updates.at(-1).windowStart < end, "no wrong year has moved stream time");
  const state = topics.stateText();
  for (const id of erased) assert.ok(!state.includes(id), `erased ${id} is gone from the state`);
}
