import { stringify } from "yaml";
import { parseConfig } from "../../src/config/load.js";
import { StreamDriver } from "../../src/core/drive.js";
import { Engine } from "../../src/core/engine.js";
import { fullRecords } from "../../src/core/serving/imputed/full-record.js";
import { Refitter } from "../../src/estimator/refitter.js";

export const HOUR = 3_600_000;
export const DAY = 24 * HOUR;
export const [A, B, Y] = [0, 1, 2];

export function configWith(cohort = {}, top = {}) {
  return parseConfig(
    stringify({
      name: "test",
      sources: [{ topic: "feed" }],
      variables: { a: {}, b: {}, y: {} },
      cohorts: {
        c: {
          outcome: "y",
          window: { type: "sliding", size: "10d" },
          refit: { every: "1d" },
          minPatients: 5,
          ...cohort,
        },
      },
      ...top,
    }),
  );
}

let position = 0;
export const stamp = () => ({
  origin: { topic: "feed", partition: 0, offset: ++position, file: null, line: null },
  issued: null,
  sent: null,
  position,
});

/** A row of values, given by variable index. */
export const record = (patient, time, values, more = {}) => ({
  kind: "measurement",
  ...stamp(),
  patient,
  encounter: null,
  labels: {},
  time,
  ids: [],
  code: null,
  status: "final",
  variables: Object.keys(values).map(Number),
  values: Object.values(values),
  ...more,
});

export const result = (patient, time, variable, value, more = {}) =>
  record(patient, time, { [variable]: value }, { code: `code${variable}`, ...more });
export const erasure = (patient) => ({ kind: "erasure", ...stamp(), patient });
export const merge = (patient, survivor) => ({ kind: "merge", ...stamp(), patient, survivor });

/** Patient `i` of an endless cohort in which y is near 2a, b is near a, and every third lacks b. */
export function patient(i, time, more = {}) {
  const a = 5 + 2 * Math.sin(i * 1.7);
  const values = { [A]: a, [B]: a + Math.cos(i * 2.3) / 2, [Y]: 2 * a + Math.sin(i * 5.1) / 4 };
  if (i % 3 === 0) delete values[B];
  return record(`p${i}`, time, values, more);
}

export const patients = (count, timeOf, more = {}) =>
  Array.from({ length: count }, (_, i) => patient(i, timeOf(i), more));

/** What the output and state topics would hold. */
export class Topics {
  updates = [];
  deadLetters = [];
  published = [];
  imputed = new Map();
  forecasts = new Map();
  /** Every record that the forecasts and the models topic got, in order. */
  forecastLog = [];
  modelLog = [];
  state = new Map();

  commit(effects) {
    this.updates.push(...effects.updates);
    this.deadLetters.push(...effects.deadLetters);
    this.published.push(...effects.imputed);
    this.forecastLog.push(...effects.forecasts);
    this.modelLog.push(...effects.models);
    for (const topic of ["imputed", "forecasts", "state"]) {
      for (const { key, value } of effects[topic]) {
        if (value) this[topic].set(key, value);
        else this[topic].delete(key);
      }
    }
  }

  stateText() {
    return [...this.state].map(([key, value]) => key + value.toString("latin1")).join("\n");
  }
}

export async function replay(config, facts, latest = Infinity, options = {}) {
  const topics = new Topics();
  const driver = new StreamDriver(config, {
    pool: new Refitter(),
    isDurable: true,
    isSorted: true,
    ...options,
    onOutput: (output) =>
      topics.commit({
        ...output,
        imputed: fullRecords(output.imputed),
      }),
  });
  await driver.push(facts, latest);
  await driver.finish();
  return topics;
}

/** A live core whose clock the test moves. */
export class LiveCore {
  now = 1000 * DAY;
  refitter = new Refitter();

  constructor(config, topics = new Topics(), options = {}) {
    this.topics = topics;
    this.hasFollowUp = config.cohorts.some(({ followUp }) => followUp);
    this.core = new Engine(config, { name: "test", clock: "wall", ...options });
    this.notes = this.core.restore(topics.state);
    this.core.tick(this.now);
  }

  /** Applies the facts, moves stream time to the latest of them, and commits. */
  feed(facts) {
    this.core.apply("c", facts);
    const times = facts.flatMap((fact) => fact.time ?? []);
    return this.reach(times.length > 0 ? Math.max(...times) : null);
  }

  reach(time) {
    this.report(time);
    return this.wait(0);
  }

  report(time) {
    this.core.progress({
      at: this.now,
      sourcePartitions: 1,
      partitions: [{ topic: "feed", partition: 0, time, caughtUp: true }],
    });
  }

  refit(refit) {
    try {
      this.core.acceptRefit(refit, this.refitter.refit(refit.request));
    } catch (error) {
      if (!/had the event/.test(error.message)) throw error;
      this.core.failRefit(refit);
    }
  }

  /** Lets the feed be quiet for so long. A cohort with follow-up is refitted by the wall clock only then. */
  wait(ms) {
    this.now += ms;
    if (ms > 0 && this.hasFollowUp) this.report(null);
    this.core.tick(this.now);
    for (let refits = [null]; refits.length > 0; ) {
      refits = this.core.takeRefits();
      for (const refit of refits) this.refit(refit);
      do this.topics.commit(this.core.flush());
      while (this.core.hasUnflushed());
    }
    return this.topics;
  }
}

export function seeded(seed) {
  let state = Math.imul(seed, 0x9e3779b1) | 1;
  return () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return (state >>> 0) / 2 ** 32;
  };
}
