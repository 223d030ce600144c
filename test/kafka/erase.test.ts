import { createHmac } from "node:crypto";
import { describe, expect, it } from "vitest";
import { adt, segment } from "../formats/hl7v2/messages.js";
import { sourceOf } from "../formats/writers.js";
import { launch } from "../support/broker-node.js";
import { noBroker, patient, patients, START, scenario } from "../support/broker-scenario.js";
import { hasPeer, peerStanding } from "../support/kafka-peer.js";

const SECRET = "zq-4711";
const HOUR = 3_600_000;
const window = { type: "cumulative" };
const linear = { outcome: "y", covariates: ["a", "b", "c"], window, refit: { every: "1s" } };

/** The standing keys of these topics whose key or value holds the text, as librdkafka reads them. */
async function mentions(s, text, roles = ["state", "imputed"]) {
  const topics = await Promise.all(roles.map((role) => peerStanding(s.source.broker, `${s.name}.${role}`)));
  return topics.flatMap((records, at) =>
    records.filter((record) => record.join().includes(text)).map(([key]) => `${roles[at]} ${key}`),
  );
}

const erase = (s, args, input?) => launch(["erase", ...args, "--config", s.file], { input }).ended;
const withSecret = (count) => [...patients(0, count), { ...patient(count), patient: SECRET }];

describe.skipIf(noBroker || !hasPeer())("sprime erase", () => {
  it("reaches the state, imputed records, forecasts and RiskAssessments, for good", async () => {
    const s = scenario({
      anchor: "admission",
      variables: { admission: { marker: true }, death: { marker: true }, a: {}, b: {}, c: {} },
      cohorts: {
        death: {
          ...linear,
          outcome: "death",
          followUp: { from: "1h", to: "5h" },
          refit: { every: "1d" },
          fhir: "all",
        },
      },
    });
    const stay = (i, name = `p${i}`) => {
      const { a, b, c, y } = patient(i);
      const admitted = { patient: name, time: START + i * HOUR, admission: 1, a, b, c };
      return y > 0 ? [admitted, { patient: name, time: admitted.time + 2 * HOUR, death: 1 }] : [admitted];
    };
    const stays = Array.from({ length: 300 }, (_, i) => (i === 280 ? stay(i, SECRET) : stay(i)));
    await s.sendRecords(stays.flat().sort((one, other) => one.time - other.time));
    const roles = ["state", "imputed", "forecasts", "risk-assessments"];
    const node = s.startNode();
    await node.until("the patient in every topic", async () => {
      const found = await mentions(s, SECRET, roles);
      return roles.every((role) => found.some((key) => key.startsWith(role)));
    });

    const { status, stdout, stderr } = await erase(s, [SECRET]);
    expect([status, stderr]).toEqual([0, ""]);
    expect(stdout).toMatch(/^Erased 1 patient /);
    expect(stdout).toMatch(/\.state +old values within 2 days .*keys within 3 days/);
    expect(stdout).toMatch(/\.facts +messages within 8 days/);
    expect(await mentions(s, SECRET, roles)).toEqual([]);

    await node.stop("SIGKILL");
    await s.sendRecords([...stays[280], ...stay(300), ...stay(301), ...stay(302)]);
    const next = s.startNode();
    await next.until("the later patients", async () => (await mentions(s, "p302", ["state"])).length > 0);
    expect(await mentions(s, SECRET, roles)).toEqual([]);
    expect(stdout + node.log() + next.log()).not.toContain(SECRET);
  });

  it("reaches a retired cohort's records, as does an erasure in a source", async () => {
    const s = scenario({ cohorts: { old: { ...linear, splitBy: "site", minPatients: 10 } } });
    await s.sendRecords(withSecret(100));
    const first = s.startNode();
    await first.until("the records", async () => (await s.latest()).length === 101);
    await first.stop();
    s.reconfigure({ cohorts: { kidney: linear }, retiredCohorts: ["old"] });
    const node = s.startNode();
    await node.ready();

    expect(await erase(s, [SECRET])).toMatchObject({ status: 0 });
    expect(await mentions(s, SECRET)).toEqual([]);
    await s.send([{ key: "p77", value: null }]);
    await node.until("the tombstones", async () => (await mentions(s, "p77")).length === 0);
    expect((await s.latest()).filter(({ cohort }) => cohort === "old")).toHaveLength(99);
  });

  it("takes a list, follows merges, applies the pseudonym key and tells of whom it did not find", async () => {
    const key = "a key of the test, long enough for the purpose";
    const pseudonym = (name) => createHmac("sha256", key).update(name).digest("hex").slice(0, 32);
    const s = scenario({
      pseudonymize: { key },
      sources: (topic) => [{ topic }, { topic: `${topic}-adt`, ...sourceOf("hl7v2") }],
    });
    await s.sendRecords(withSecret(40));
    const merge = adt("A40", [segment("PID", { 3: "p2" }), segment("MRG", { 1: SECRET })]);
    await s.send([{ key: "p2", value: Buffer.from(merge) }], `${s.topic}-adt`);
    const node = s.startNode();
    await node.until("the merge", async () => (await s.lastUpdate()).patients === 40);

    const list = Buffer.from(`\uFEFF${SECRET}\r\n\r\n nobody \r\n"p3"\r\n`, "utf16le");
    const { status, stdout } = await erase(s, [], list);
    expect(status).toBe(0);
    expect(stdout).toMatch(/^Erased 2 of 3 patients .*\nIdentifier 2: Not found.*\nIdentifier 1: Merged/);
    expect((await erase(s, ["--as-stored", pseudonym("p4")])).stdout).toMatch(/^Erased 1 patient /);
    for (const name of [SECRET, "p2", "p3", "p4"]) expect(await mentions(s, pseudonym(name))).toEqual([]);
    await node.until("the refit", async () => (await s.lastUpdate()).patients === 37);
  });

  it("says what it could not do, and stays queued while no node runs", async () => {
    const s = scenario();
    expect(await erase(s, [SECRET])).toMatchObject({ status: 1, stderr: expect.stringMatching(/has run/) });
    expect(await erase(s, [], "")).toMatchObject({ status: 2, stderr: expect.stringMatching(/Name the/) });
    const rounded = await erase(s, [SECRET, "1.2E+11"]);
    expect([rounded.status, rounded.stderr]).toEqual([2, expect.stringMatching(/Identifier 2 .*rounded/)]);
    await s.sendRecords(withSecret(40));
    const first = s.startNode();
    await first.until("the records", async () => (await s.latest()).length === 41);
    await first.stop();

    const { status, stderr } = await erase(s, [SECRET]);
    expect([status, stderr]).toEqual([1, expect.stringMatching(/No node is running.*stays queued/)]);
    await s.startNode().until("the erasure", async () => (await mentions(s, SECRET)).length === 0);
  });
});
