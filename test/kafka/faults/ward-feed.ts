import { onTestFinished } from "vitest";
import { seededDraws } from "../../../src/simulate/paper-random.js";
import { START } from "../../support/broker-scenario.js";
import { keyed, peerProducer } from "../../support/kafka-peer.js";

const MINUTE = 60_000;
const STAY_EVERY_MS = 10 * MINUTE;
/** Each patient comes three times, this many stays apart. */
const RETURN_AFTER = 300;
/** A complication is reported this many stays later. */
const OUTCOME_AFTER = 60;
export const SITES = 3;
export const FORECAST_MS = 60 * MINUTE;
export const MATURE_MS = 26 * 60 * MINUTE;

export const WARD = {
  anchor: "admission",
  variables: {
    admission: { marker: true },
    complication: { marker: true },
    ...Object.fromEntries(["a", "b", "c"].map((name) => [name, { during: ["0h", "1h"] }])),
  },
  cohort: {
    outcome: "complication",
    covariates: ["a", "b", "c"],
    followUp: { from: "1h", to: "24h", grace: "2h" },
    splitBy: "site",
    window: { type: "sliding", size: "30d" },
    refit: { every: "2s" },
    // With no republishing, a record that changes nothing could only be a double.
    republishAbove: 1e9,
  },
};

function stay(i: number) {
  const { normal, uniform } = seededDraws(i + 1);
  const [a, b, c] = [normal(), normal(), normal()].map((value) => Math.round(value * 1000) / 1000);
  const number = RETURN_AFTER * Math.floor(i / (3 * RETURN_AFTER)) + (i % RETURN_AFTER);
  return {
    patient: `p${number}`,
    site: `s${number % SITES}`,
    time: START + i * STAY_EVERY_MS,
    values: { a, b, c, ...(i % 4 < 3 && { ["abc"[i % 4]]: null }) },
    hasEvent: uniform() < 1 / (1 + Math.exp(0.8 - 1.5 * a + c)),
  };
}

/** 40 stays a second by librdkafka, their outcomes later, and a broken message now and then. */
export function wardFeed(source) {
  const producer = peerProducer(source);
  const sent = { stays: [], records: [], broken: [], heldUpAt: new Set() };
  const timer = setInterval(() => {
    const next = stay(sent.stays.length);
    const { patient, site, time, values } = next;
    const records = [{ patient, site, time, admission: 1, ...values }];
    const earlier = sent.stays.at(-OUTCOME_AFTER);
    if (earlier?.hasEvent)
      records.push({ patient: earlier.patient, site: earlier.site, time, complication: 1 });
    sent.records.push(...records);
    producer.send(keyed(records));
    if (sent.stays.push(next) % 50 > 0) return;
    sent.broken.push(`{broken ${sent.stays.length}`);
    producer.send([{ value: sent.broken.at(-1) }]);
  }, 25);
  onTestFinished(() => clearInterval(timer));
  async function stop() {
    clearInterval(timer);
    // Rows mature only at a time that two patients have reached on one node. These values are too late for any row.
    const { time } = sent.stays.at(-1);
    const confirming = sent.stays.slice(-40, -10).map(({ patient, site }) => ({ patient, site, time, a: 0 }));
    sent.records.push(...confirming);
    producer.send(keyed(confirming));
    const heldUp = JSON.parse(await producer.close()).filter(({ admission }) => admission);
    for (const { time } of heldUp) sent.heldUpAt.add(time);
    return sent;
  }
  return { sent, stop };
}
