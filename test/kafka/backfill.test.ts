import { readFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { operator } from "../support/broker-admin.js";
import { metricSum } from "../support/broker-node.js";
import { noBroker, patient, patients, START, scenario } from "../support/broker-scenario.js";
import { jsonLines } from "../support/cli.js";
import { writeRecords } from "./faults/verdict.js";

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const STAYS = 600;
const model = { penalty: "none" };

/** A stay every four hours. Dialysis, in its first hour, raises the risk of death. */
function stay(i: number) {
  const { normal, uniform } = seededDraws(i + 1);
  const [patient, time, age] = [`p${i}`, START + 4 * i * HOUR, Math.round(60 + 10 * normal())];
  const result = (code, after, value = 1) => ({ patient, time: time + after, code, value });
  const sessions = uniform() < 0.3 ? 1 + Math.floor(2 * uniform()) : 0;
  const dies = uniform() < (sessions > 0 ? 0.6 : 0.15);
  const results = [
    result("admission", 0),
    result("age", 0, age),
    ...Array.from({ length: sessions }, (_, k) => result("dialysis", (k + 1) * 600_000)),
    ...(dies ? [result("death", 3 * HOUR)] : []),
  ];
  return { patient, time, sessions, dies, results };
}

const stays = (from, to) => Array.from({ length: to - from }, (_, i) => stay(from + i));
const resultsOf = (some) => some.flatMap(({ results }) => results);
/** A node's rows go only as far as two patients have come, so two more are admitted together at the end. */
function feedOf(some) {
  const time = some.at(-1).time + 3.5 * HOUR;
  return [
    ...resultsOf(some),
    ...["x", "y"].map((name) => ({ patient: name + time, time, code: "admission", value: 1 })),
  ];
}
const BASIC = { admission: { marker: true }, death: { marker: true }, age: {} };
const WITH_DIALYSIS = {
  ...BASIC,
  dialysis: { take: "any" },
  sessions: { from: ["dialysis"], take: "count" },
};
const death = (covariates, size = "60d") => ({
  outcome: "death",
  covariates,
  followUp: { from: "1h", to: "4h", grace: "0h" },
  window: { type: "sliding", size },
  refit: { every: "20d" },
  model,
});
const ward = (partitions) =>
  scenario({
    kafka: { partitions },
    anchor: "admission",
    sources: (topic) => [{ topic, format: "result" }],
    variables: BASIC,
    cohorts: { death: death(["age"]) },
  });

const lastOf = async (s, cohort) => (await s.read("coefficients")).findLast((one) => one.cohort === cohort);
const summary = ({ patients, withOutcome, events, coefficients }, close = Number) => ({
  patients,
  withOutcome,
  events,
  estimates: coefficients.map(({ name, estimate }) => [name, close(estimate)]),
});

async function runUntil(s, cohort, time) {
  const node = s.startNode();
  await node.until("the last window", async () => (await lastOf(s, cohort)).windowEnd >= time);
  await node.stop();
}

/** Replays the records under the present configuration, and waits for the node to give that last update. */
async function expectReplaysUpdate(s, cohort, records) {
  const out = join(s.folder, `replayed-${cohort}`);
  expect(await s.command("replay", writeRecords(s, records), "--out", out)).toMatchObject({ status: 0 });
  const read = (name) =>
    jsonLines(readFileSync(join(out, name), "utf8")).filter((one) => one.cohort === cohort);
  await expect
    .poll(async () => summary(await lastOf(s, cohort)), { timeout: 60_000, interval: 500 })
    .toEqual(summary(read("coefficients.jsonl").at(-1), (value) => expect.closeTo(value, 2)));
  return read;
}

describe.skipIf(noBroker)("a backfill", () => {
  it("gives a new variable its history, with no dead letter and no model of half of it", async () => {
    const s = ward(2);
    const all = stays(0, STAYS);
    await s.send([{ key: "x", value: Buffer.from("{") }]);
    await s.sendRecords(feedOf(all));
    await runUntil(s, "death", all.at(-1).time);
    const versions = (await s.versions()).length;

    s.reconfigure({ variables: WITH_DIALYSIS, cohorts: { death: death(["age", "dialysis", "sessions"]) } });
    const node = s.startNode();
    await expectReplaysUpdate(s, "death", feedOf(all));
    const [first, last] = [(await s.read("coefficients"))[versions], await lastOf(s, "death")];
    expect(summary(first)).toEqual(summary(last, (value) => expect.closeTo(value, 2)));
    await node.until("the window's records", async () => {
      const records = new Map((await s.latest()).map((record) => [record.patient, record.values.sessions]));
      return all.slice(-300).every(({ patient, sessions }) => records.get(patient).value === sessions);
    });
    expect(await s.read("dead-letters")).toHaveLength(1);
    expect(metricSum((await node.get("/metrics")).text, "sprime_messages_total")).toBe(0);

    await node.stop();
    const next = s.startNode();
    const later = stays(STAYS, STAYS + 130);
    await s.sendRecords(feedOf(later));
    await expectReplaysUpdate(s, "death", [...feedOf(all), ...feedOf(later)]);
    expect(next.log()).not.toContain("Backfilling");
  });

  it("adds a column to rows that have an identifier, through a kill", async () => {
    const s = scenario({
      sources: (topic) => [{ topic, fields: { id: "id" } }],
      variables: { a: {}, b: {}, y: {} },
      cohort: { model },
    });
    const records = patients(0, 4000).map((one, i) => ({ ...one, c: i % 7, id: `row-${i}` }));
    await s.sendRecords(records);
    await runUntil(s, "kidney", Date.parse(records.at(-1).time));
    s.reconfigure({ variables: { a: {}, b: {}, c: {}, y: {} } });
    const killed = s.startNode();
    await killed.until("its start", () => killed.log().includes("Backfilling"));
    await killed.stop("SIGKILL");
    const node = s.startNode();
    await node.until("every row", async () => {
      const latest = await s.latest();
      return latest.every(({ patient, values: { c } }) => !c.imputed && c.value === patient.slice(1) % 7);
    });
    expect(await s.lastUpdate()).toMatchObject({ patients: 4000 });
    expect(await s.read("dead-letters")).toEqual([]);
  });

  it("leaves missing what the source no longer holds", async () => {
    const s = ward(1);
    const [all, kept] = [stays(0, 300), 150];
    await s.sendRecords(feedOf(all));
    await runUntil(s, "death", all.at(-1).time);
    const partitions = [{ partition: 0, offset: String(resultsOf(all.slice(0, kept)).length) }];
    await operator(s.config).admin(async (client) => {
      await client.fetchTopicOffsets(s.topic);
      await client.deleteTopicRecords({ topic: s.topic, partitions });
    });

    s.reconfigure({
      variables: { ...BASIC, dialysis: { take: "any" } },
      cohorts: { death: death(["age", "dialysis"]) },
    });
    const observed = async () => {
      const records = new Map((await s.latest()).map(({ patient, values }) => [patient, values.dialysis]));
      return all.map(({ patient }) => (records.get(patient).imputed ? null : records.get(patient).value));
    };
    const node = s.startNode();
    const values = await node.until("the window's records", observed);
    expect(values.slice(0, kept)).toEqual(Array(kept).fill(null));
    expect(values.slice(kept + 2)).toEqual(all.slice(kept + 2).map(({ sessions }) => Math.min(sessions, 1)));

    await node.stop();
    await s.sendRecords(feedOf(stays(300, 303)));
    await s.startNode().until("the next records", async () => (await s.latest()).length >= 305);
    expect(await observed()).toEqual(values);
  });

  it("takes a new cohort through the history as a replay does, and leaves the other alone", async () => {
    const s = ward(2);
    const all = stays(0, STAYS);
    await s.sendRecords(feedOf(all));
    await runUntil(s, "death", all.at(-1).time);
    const published = async () =>
      (await s.raw(".imputed")).filter(({ key }) => String(key).startsWith("death/"));
    const before = await published();

    s.reconfigure({ cohorts: { death: death(["age"]), recent: death(["age"], "30d") } });
    s.startNode();
    const replayed = await expectReplaysUpdate(s, "recent", feedOf(all));
    const forecasts = (await s.read("forecasts")).filter(({ cohort }) => cohort === "recent");
    const byPatient = (list, close = Number) => new Map(list.map((one) => [one.patient, close(one.value)]));
    expect(forecasts.length).toBeGreaterThan(STAYS / 2);
    expect(forecasts).toHaveLength(byPatient(forecasts).size);
    expect(byPatient(forecasts)).toEqual(
      byPatient(replayed("forecasts.jsonl"), (value) => expect.closeTo(value, 4)),
    );
    expect(await published()).toHaveLength(before.length);
    expect(await s.read("dead-letters")).toEqual([]);
  });

  it("gives a new cohort timeless facts and look-back, and none of a patient who was erased", async () => {
    const linear = { outcome: "y", window: { type: "sliding", size: "30d" }, refit: { every: "1s" } };
    const s = scenario({
      anchor: "y",
      sources: (topic) => [{ topic }, { topic: `${topic}-people`, timeless: true }],
      variables: { a: { during: ["-7d", "1h"] }, c: {}, y: {} },
      cohorts: { old: linear },
    });
    const people = Array.from({ length: 60 }, (_, i) => ({ ...patient(4 * i + 3), patient: `p${i}` }));
    await s.sendRecords(
      people.map(({ patient, c }) => ({ patient, c })),
      `${s.topic}-people`,
    );
    await s.sendRecords(people.map(({ patient, a }) => ({ patient, time: START, a })));
    await s.sendRecords(people.slice(0, 40).map(({ patient, y }) => ({ patient, time: START + DAY, y })));
    const first = s.startNode();
    await first.until("the records", async () => (await s.latest()).length === 40);
    expect(await s.command("erase", "p7")).toMatchObject({ status: 0 });
    await first.stop();

    s.reconfigure({ cohorts: { renamed: linear }, retiredCohorts: ["old"] });
    await s.sendRecords(people.slice(40).map(({ patient, y }) => ({ patient, time: START + 2 * DAY, y })));
    const node = s.startNode();
    const renamed = async () => (await s.latest()).filter(({ cohort }) => cohort === "renamed");
    await node.until("the new cohort", async () => (await renamed()).length >= 59);
    expect(
      new Map((await renamed()).map(({ patient, values }) => [patient, [values.a.value, values.c.value]])),
    ).toEqual(
      new Map(people.filter(({ patient }) => patient !== "p7").map(({ patient, a, c }) => [patient, [a, c]])),
    );
  });
});
