import { Kafka } from "kafkajs";
import { describe, expect, it } from "vitest";
import { partitionOf } from "../../src/kafka/batches/partitioner.js";
import { adt, segment } from "../formats/hl7v2/messages.js";
import { sourceOf, write } from "../formats/writers.js";
import { asMessage, noBroker, patient, patients, scenario } from "../support/broker-scenario.js";

const hl7 = (key: string, text: string) => ({ key, value: Buffer.from(text) });

/** Rows on one topic, and laboratory results and merges for the same patients on another. */
function twoSources() {
  const s = scenario({
    sources: (topic) => [{ topic }, { topic: `${topic}-lab`, ...sourceOf("hl7v2") }],
    variables: { a: {}, b: {}, c: {}, y: {}, creatinine: { from: ["2160-0"], unit: "mg/dL" } },
  });
  return { ...s, sendLab: (messages) => s.send(messages, `${s.topic}-lab`) };
}

const result = (id: string, value: number, more = {}) =>
  hl7(id, write("hl7v2", { patient: id, id: `order-${id}`, value, ...more }));

async function observedRows(s) {
  const rows = (await s.latest()).map(({ patient, time, outcome, values }) => [
    patient,
    {
      time,
      outcome,
      ...Object.fromEntries(
        Object.entries(values).filter(([, { imputed, value }]) => !imputed && value !== null),
      ),
    },
  ]);
  return Object.fromEntries(rows);
}

describe.skipIf(noBroker)("changes on Kafka", () => {
  it("leave the rows of a clean feed, after a correction, a merge across partitions and an erasure", async () => {
    const [old, survivor] = ["provisional", "p2"];
    expect(partitionOf(Buffer.from(old), 2)).not.toBe(partitionOf(Buffer.from(survivor), 2));
    const [clean, changed] = [twoSources(), twoSources()];
    await clean.sendRecords(patients(0, 50).filter(({ patient }) => patient !== "p3"));
    await clean.sendLab([result("p1", 2.5), result(survivor, 1.7, { time: "2024-03-02T00:00:00Z" })]);
    await changed.sendRecords(patients(0, 50));
    await changed.sendLab([result("p1", 9.9), result(old, 1.1), result("p3", 3.3)]);
    const nodes = [clean.startNode(), changed.startNode()];
    await nodes[1].until("the first state", async () => (await changed.latest()).length === 51);

    await changed.sendLab([
      result("p1", 2.5, { status: "corrected" }),
      hl7(survivor, adt("A40", [segment("PID", { 3: survivor }), segment("MRG", { 1: old })])),
      result(old, 1.7, { id: "later", time: "2024-03-02T00:00:00Z" }),
    ]);
    await changed.send([{ key: "p3", value: null }]);
    await nodes[0].until(
      "the clean rows",
      async () => (await observedRows(clean)).p2?.creatinine && (await observedRows(clean)).p1?.creatinine,
    );
    const expected = await observedRows(clean);
    expect(Object.keys(expected)).toHaveLength(49);
    await expect.poll(() => observedRows(changed), { timeout: 60_000, interval: 300 }).toEqual(expected);
    await nodes[1].until("the next refit", async () => (await changed.lastUpdate()).patients === 49);
  });

  it("take an erased patient out of the compacted topics, which then restore", async () => {
    const s = scenario({ kafka: { partitions: 1 } });
    await s.sendRecords([...patients(0, 40), { ...patient(40), patient: "to-be-erased" }]);
    const node = s.startNode();
    await node.until("41 records", async () => (await s.latest()).length === 41);
    await s.send([{ key: "to-be-erased", value: null }]);
    await node.until("the refit", async () => (await s.lastUpdate()).patients === 40);

    // The node's own settings take a day for each of these steps.
    const hurried = {
      "cleanup.policy": "compact",
      "segment.ms": 100,
      "max.compaction.lag.ms": 100,
      "delete.retention.ms": 100,
    };
    const configEntries = Object.entries(hurried).map(([name, value]) => ({ name, value: String(value) }));
    const admin = new Kafka({ brokers: [s.source.broker], logLevel: 0 }).admin();
    await admin.connect();
    const resources = ["state", "imputed"].map((role) => ({
      type: 2,
      name: `${s.name}.${role}`,
      configEntries,
    }));
    await admin.alterConfigs({ validateOnly: false, resources }).finally(() => admin.disconnect());
    let count = 41;
    await node.until("compaction", async () => {
      await s.send([asMessage(patient(count++))]);
      const messages = [...(await s.raw(".state")), ...(await s.raw(".imputed"))];
      return messages.every(({ key, value }) => !`${key} ${value}`.includes("to-be-erased"));
    });

    await node.stop("SIGTERM");
    await s.sendRecords([patient(count)]);
    await s.startNode().until("the restored window", async () => (await s.lastUpdate()).patients === count);
  });
});
