import { describe, expect, it } from "vitest";
import { listOffsets, partitionsOf } from "../../../src/kafka/client/offsets.js";
import { isFaultRun, noBroker, patients, scenario } from "../../support/broker-scenario.js";
import { until } from "../../support/broker-wait.js";
import { hasPeer, peerRead } from "../../support/kafka-peer.js";
import { expectReplaysWindows, expectVersionsInOrder, stopWhenDrained, writeRecords } from "./verdict.js";

const PATIENTS = 300_000;
/** A node's first transactions are small, and put nobody's saving off. */
const WRITTEN_FIRST = 40_000;
/** More records than one part of a transaction holds. */
const WRITTEN_AHEAD = 20_000;
/**
 * A backlog's transaction ends after two seconds, by when a slow machine has written one part or none.
 * With the clock of its main thread held still, a node ends it by its size alone, on any machine.
 */
const STILL_CLOCK = [
  "--import",
  "data:text/javascript,import{isMainThread as m}from'node:worker_threads';if(m)performance.now=()=>0",
];

describe.runIf(isFaultRun && !noBroker && hasPeer())("a backlog", () => {
  it("is published once, though nodes die with half a transaction written", {
    timeout: 900_000,
  }, async () => {
    const cohort = { window: { type: "sliding", size: "5000m" }, republishAbove: 1e9 };
    const s = scenario({ cohort, kafka: { sessionTimeout: "4s" } });
    const records = patients(0, PATIENTS);
    for (let at = 0; at < PATIENTS; at += 20_000) await s.sendRecords(records.slice(at, at + 20_000));
    const connection = s.connect();
    const offsets = async (edge) =>
      (await listOffsets(connection, partitionsOf(`${s.name}.imputed`, 2), edge)).reduce(
        (sum, { offset }) => sum + offset,
        0,
      );
    const isHalfway = async () => (await offsets("end")) - (await offsets("stableEnd")) > WRITTEN_AHEAD;

    for (const signal of ["SIGKILL", "SIGTERM", "SIGKILL"]) {
      const node = s.startNode({ nodeArguments: STILL_CLOCK });
      await node.ready();
      const start = await offsets("end");
      await node.until("its first transactions", async () => (await offsets("end")) > start + WRITTEN_FIRST);
      await node.until("a long transaction", isHalfway);
      await node.stop(signal);
      if (signal === "SIGTERM") await until("its commit", async () => !(await isHalfway()), 5000);
    }
    await stopWhenDrained(s, [s.startNode()]);

    const names = (await peerRead(s.source.broker, s.name, "imputed")).map(({ value }) => value.patient);
    expect([names.length, new Set(names).size]).toEqual([PATIENTS, PATIENTS]);
    expect(await s.read("dead-letters")).toEqual([]);
    expectVersionsInOrder(await s.read("coefficients"));
    await expectReplaysWindows(s, [writeRecords(s, records)]);
  });
});
