/** Brokers that are older, stricter or less sure than the one that the tests run, played by a proxy before it. */
import { describe, expect, inject, it } from "vitest";
import { brokerProxy, int32, newestVersions } from "../../support/broker-proxy.js";
import { noBroker, patients, scenario } from "../../support/broker-scenario.js";

async function behind(behaviour) {
  const s = scenario();
  await s.sendRecords(patients(0, 40));
  const proxy = await brokerProxy(inject("broker"), behaviour);
  const connect = (kafka = {}) => s.reconfigure({ kafka: { brokers: [proxy.address], ...kafka } });
  connect();
  const published = (node, count) =>
    node.until(`${count} records`, async () => (await s.latest()).length === count);
  return { s, proxy, published, connect };
}

const text = (value) => Buffer.concat([int32(value.length).subarray(2), Buffer.from(value)]);

describe.skipIf(noBroker)("a node", () => {
  it("stops on a broker that lacks a request, and names it", async () => {
    const { s } = await behind({ rewrite: { ApiVersions: newestVersions({ InitProducerId: null }) } });
    expect(await s.startNode().ended).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("lacks a version of the InitProducerId request"),
    });
  });

  it("runs on the requests of Kafka 2.5, through empty metadata and closed idle connections", async () => {
    let emptyAnswers = 0;
    // No throttle, no brokers, no cluster id, no controller and no topics.
    const empty = Buffer.concat([int32(0), int32(0), Buffer.from([255, 255]), int32(-1), int32(0)]);
    const { s, proxy, published } = await behind({
      rewrite: { ApiVersions: newestVersions({ Metadata: 9, Fetch: 11 }) },
      answer: { Metadata: () => emptyAnswers > 0 && emptyAnswers-- && empty },
      idleMs: 700,
    });
    const node = s.startNode();
    await published(node, 40);
    emptyAnswers = 2;
    const closes = proxy.idleCloses;
    await node.until("the mishaps", () => emptyAnswers === 0 && proxy.idleCloses > closes + 3);
    await s.sendRecords(patients(40, 50));
    await published(node, 50);
    expect(proxy.versions).toMatchObject({ Metadata: 7, Fetch: 10 });
    expect(node.log()).not.toMatch(/Cannot reach|deleted|does not exist/);
  });

  it("leaves out a topic setting that the cluster refuses, unless the user asked for it", async () => {
    const policyViolation = Buffer.from([0, 44]);
    const refusal = [
      int32(0),
      int32(1),
      text("topic"),
      policyViolation,
      text("Config 'segment.bytes' is not allowed"),
    ];
    const { s, published, connect } = await behind({
      answer: { CreateTopics: (request) => request.includes("segment.bytes") && Buffer.concat(refusal) },
    });
    connect({ topicSettings: { state: { "segment.bytes": 1 << 24 } } });
    expect(await s.startNode().ended).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(`${s.name}.state.*segment.bytes.*kafka.topicSettings`),
    });
    connect();
    const node = s.startNode();
    await published(node, 40);
    expect(node.log()).toContain("The cluster refuses segment.bytes");
  });
});
