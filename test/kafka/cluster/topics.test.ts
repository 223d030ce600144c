/** What operators do to topics and groups under a node. */
import { describe, expect, it } from "vitest";
import { versioned } from "../../../src/facts/format-version.js";
import { operator } from "../../support/broker-admin.js";
import { noBroker, patients, scenario } from "../../support/broker-scenario.js";

const broken = (count) =>
  Array.from({ length: count }, (_, i) => ({ key: `x${i}`, value: Buffer.from("{") }));
const erasures = (from, to) => patients(from, to).map(({ patient }) => ({ key: patient, value: null }));
const fitted = (s, node, count) =>
  node.until(`${count} patients`, async () => (await s.lastUpdate())?.patients === count);

/** A node that has fitted and published 60 patients. */
async function running(changes = {}) {
  const s = scenario({ cohort: { republishAbove: 1e9 }, ...changes });
  await s.send(broken(3));
  await s.sendRecords(patients(0, 60));
  const node = s.startNode();
  await fitted(s, node, 60);
  await node.until("60 records", async () => (await s.latest()).length === 60);
  return { s, node, ...operator(s.config) };
}

/** Compaction works on each partition alone. */
async function keptByCompaction(s) {
  const last = new Map(
    (await s.raw(".imputed")).map((message) => [`${message.partition} ${message.key}`, message]),
  );
  return [...last.values()].filter(({ value }) => value).length;
}

describe.skipIf(noBroker)("a node", () => {
  it("erases every record after the imputed topic has grown, and goes on after its group is deleted", async () => {
    const { s, node, grow, admin } = await running();
    await grow(`${s.name}.imputed`, 5);
    await node.stop();
    await admin((client) => client.deleteGroups([s.name]));
    await s.sendRecords(patients(60, 100));
    await s.send(erasures(0, 60));
    const second = s.startNode();
    await fitted(s, second, 40);
    await second.until("the erasures", async () => (await keptByCompaction(s)) === 40);
    expect(await s.read("dead-letters")).toHaveLength(3);
    expect(await s.read("imputed")).toHaveLength(100);
  });

  it("erases every record of a topic that grew while the checkpoint kept no layout", async () => {
    const { s, node, grow } = await running({ kafka: { partitions: 1 } });
    await node.stop();
    await grow(`${s.name}.imputed`, 5);
    const stored = (await s.raw(".state")).findLast(({ key }) => String(key) === "%checkpoint");
    const { layouts: _, ...rest } = JSON.parse(stored.value.subarray(1));
    await s.send(
      [{ key: "%checkpoint", value: versioned(Buffer.from(JSON.stringify(rest))) }],
      `${s.name}.state`,
    );
    await s.send(erasures(0, 20));
    await s.startNode().until("the erasures", async () => (await keptByCompaction(s)) === 40);
  });

  it("stops when its state topic is deleted, and will not start without it", async () => {
    const { s, node, deleteTopic, admin } = await running();
    const versions = await s.versions();
    await deleteTopic(`${s.name}.state`);
    expect(await node.ended).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`${s.name}.state was deleted`),
    });
    const refusal = { status: 1, stderr: expect.stringMatching(`${s.name}.state has lost .* a new name`) };
    expect(await s.startNode().ended).toMatchObject(refusal);
    await admin((client) => client.deleteGroups([s.name]));
    expect(await s.startNode().ended).toMatchObject(refusal);
    expect(await s.versions()).toEqual(versions);
  });

  it("refuses a facts topic that was created again, until it is told to accept the loss", async () => {
    const { s, node, deleteTopic } = await running();
    await node.stop();
    await deleteTopic(`${s.name}.facts`);
    const stderr = expect.stringMatching(`${s.name}.facts was deleted .* kafka.acceptLostFacts`);
    expect(await s.startNode().ended).toMatchObject({ status: 1, stderr });
    s.reconfigure({ kafka: { acceptLostFacts: true } });
    await s.sendRecords(patients(60, 70));
    await fitted(s, s.startNode(), 70);
    const versions = await s.versions();
    expect(versions).toEqual(versions.map((_, i) => i + 1));
  });

  it("reads all of a source that was created again while it was paused", async () => {
    const { s, node, deleteTopic } = await running();
    node.child.kill("SIGSTOP");
    await deleteTopic(s.topic);
    await s.sendRecords(patients(60, 260));
    node.child.kill("SIGCONT");
    await fitted(s, node, 260);
    expect(node.log()).toContain(`Topic ${s.topic} was deleted and created again`);
  });

  it("will not run beside a node of another configuration, and takes over once that has gone", async () => {
    const kafka = { sessionTimeout: "3s" };
    const { s, node } = await running({ kafka });
    s.reconfigure({ variables: { a: {}, b: {}, c: {}, d: {}, y: {} } });
    expect(await s.startNode().ended).toMatchObject({
      status: 2,
      stderr: expect.stringContaining("must not mix"),
    });
    await node.stop("SIGKILL");
    const next = s.startNode();
    await s.sendRecords(patients(60, 120).map((record, i) => ({ ...record, d: i % 7 })));
    await fitted(s, next, 120);
    expect((await s.lastUpdate()).coefficients.at(-1)).toMatchObject({ name: "d", missingRate: 0.5 });
  });
});
