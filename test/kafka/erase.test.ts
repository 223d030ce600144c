import { createHmac } from "node:crypto";
import { describe, expect, it } from "vitest";
import { adt, segment } from "../formats/hl7v2/messages.js";
import { sourceOf } from "../formats/writers.js";
import { launch } from "../support/broker-node.js";
import { noBroker, patient, patients, scenario } from "../support/broker-scenario.js";
import { hasPeer, peerStanding } from "../support/kafka-peer.js";

const SECRET = "zq-4711";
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
