import { describe, expect, it } from "vitest";
import { FactCodec } from "../../src/facts/codec.js";
import { MOST_FACTS_AHEAD } from "../../src/kafka/ingest/read-ahead.js";
import { noBroker, patient, patients, START, scenario } from "../support/broker-scenario.js";

const HOUR = 3_600_000;
const COUNT = 25_000;

describe.skipIf(noBroker)("ingest", () => {
  it("reads years of backlog in step, over two nodes and beside timeless and empty sources", async () => {
    const s = scenario({
      kafka: { partitions: 1 },
      sources: (topic) => [
        { topic: `${topic}-bulky` },
        { topic },
        { topic: `${topic}-people`, timeless: true },
        { topic: `${topic}-empty` },
      ],
      cohort: { window: { type: "sliding", size: "10d" }, refit: { every: "1h" }, minPatients: 50 },
    });
    for (const suffix of ["", "-people", "-empty"]) await s.send([], s.topic + suffix);
    const hourly = (prefix, more) =>
      Array.from({ length: COUNT }, (_, i) => ({
        patient: prefix + i,
        time: START - (COUNT - i) * HOUR,
        ...more,
      }));
    // Unpaced, the slim topic would be read to its end while the bulky one is at a tenth.
    await s.send([], `${s.topic}-bulky`);
    await s.sendRecords(hourly("bulky", { note: "x".repeat(600), a: 1 }), `${s.topic}-bulky`);
    await s.sendRecords(hourly("slim", { a: 1 }));
    await s.sendRecords([{ patient: "slim1", b: 1 }], `${s.topic}-people`);
    const nodes = [s.startNode(), s.startNode()];
    const codec = new FactCodec(s.config);
    const facts = async () => (await s.raw(".facts")).flatMap(({ value }) => codec.decode(value).facts ?? []);
    await nodes[0].until("every fact", async () => (await facts()).length === 2 * COUNT + 1, 120_000);

    let [lead, most] = [0, 0];
    for (const { patient } of await facts()) {
      lead += patient.startsWith("slim") ? 1 : -1;
      most = Math.max(most, lead);
    }
    expect(most).toBeLessThan(1.5 * MOST_FACTS_AHEAD);
    // No patient has an outcome, so there is never a model to publish them with.
    expect((await s.read("dead-letters")).filter(({ code }) => code !== "no_model")).toEqual([]);
  });

  it("lets no mistyped year move time: not a partition's first message, nor the first after a restart", async () => {
    const s = scenario({
      sources: (topic) => [{ topic }, { topic: `${topic}-rare` }],
      cohort: { window: { type: "sliding", size: "1d" } },
    });
    const wild = (i) => ({ ...patient(i), time: "2025-06-01T00:00:00Z" });
    await s.sendRecords([wild(1000)], `${s.topic}-rare`);
    await s.sendRecords(patients(0, 100));
    const fitted = (node, count) =>
      node.until(`${count} patients`, async () => (await s.lastUpdate())?.patients === count);
    const first = s.startNode();
    await fitted(first, 100);
    await first.stop();
    await s.sendRecords([wild(1001), wild(1002), wild(1003)]);
    const second = s.startNode();
    const codec = new FactCodec(s.config);
    const reports = async () =>
      (await s.raw(".facts")).flatMap(({ value }) => codec.decode(value).progress ?? []);
    const startedAt = Date.now();
    await second.ready();
    await second.until(
      "time to settle",
      async () => (await reports()).filter(({ at }) => at > startedAt).length > 14,
    );
    await s.sendRecords(patients(100, 150));
    await fitted(second, 150);
    expect((await s.read("dead-letters")).filter(({ code }) => code === "late")).toEqual([]);
  });
});
