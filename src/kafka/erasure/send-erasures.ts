import { setTimeout as sleep } from "node:timers/promises";
import type { Config } from "../../config/schema.js";
import { FactCodec } from "../../facts/codec.js";
import type { Erasure } from "../../facts/fact.js";
import { keyOf } from "../../facts/key.js";
import { countMembers } from "../client/admin.js";
import type { Connection } from "../client/connection.js";
import { groupOffsets, listOffsets } from "../client/offsets.js";
import { RecordAccumulator, type Topic } from "../client/produce/record-accumulator.js";
import { Writer } from "../client/produce/writer.js";
import type { Position } from "../client/requests.js";

/** Few enough that a message stays small even with the longest identifiers. */
const ERASURES_PER_MESSAGE = 50;
const POLL_MS = 200;
/**
 * How long the consumer group must be empty to count as having no node. A restarting node leaves it for a
 * moment.
 */
const NO_NODE_MS = 3000;
const NO_ORIGIN = { topic: null, partition: null, offset: null, file: null, line: null };

export type ErasureState = "applied" | "noNode" | "timedOut";

/**
 * Writes erasures to the facts topic, where each cohort reads them in order among its facts, and waits until
 * the nodes have committed their effect. Unless the result is `applied`, the erasures stay queued in the
 * topic.
 */
export async function sendErasures(
  connection: Connection,
  config: Config,
  facts: Topic,
  patients: readonly string[],
  timeoutMs: number,
): Promise<ErasureState> {
  const now = Date.now();
  // The position ranks an erasure against a message that has no timestamp.
  const stamp = { issued: null, sent: now, position: Number.MAX_SAFE_INTEGER };
  const erasures = patients.map(
    (patient): Erasure => ({ kind: "erasure", origin: NO_ORIGIN, patient, datedBefore: now, ...stamp }),
  );
  const codec = new FactCodec(config);
  const outbox = new RecordAccumulator();
  for (const { name, splitBy } of config.cohorts) {
    for (let at = 0; at < erasures.length; at += ERASURES_PER_MESSAGE) {
      const value = codec.encode({ cohorts: [name], facts: erasures.slice(at, at + ERASURES_PER_MESSAGE) });
      if (splitBy === undefined) outbox.add(facts, keyOf(name), value);
      else outbox.addToAll(facts, { key: null, value });
    }
  }
  const written = outbox.byPartition();
  await (await Writer.open(connection)).write(written);
  return awaitCommits(connection, config.name, await listOffsets(connection, written, "end"), timeoutMs);
}

async function awaitCommits(
  connection: Connection,
  group: string,
  ends: readonly Position[],
  timeoutMs: number,
): Promise<ErasureState> {
  const startedAt = performance.now();
  for (let nodeSeenAt = startedAt; performance.now() < startedAt + timeoutMs; await sleep(POLL_MS)) {
    const committed = await groupOffsets(connection, group, ends, false);
    const offsets = new Map(committed.map(({ partition, offset }) => [partition, offset]));
    if (ends.every(({ partition, offset }) => (offsets.get(partition) ?? 0) >= offset)) return "applied";
    if ((await countMembers(connection, group)) > 0) nodeSeenAt = performance.now();
    else if (performance.now() > nodeSeenAt + NO_NODE_MS) return "noNode";
  }
  return "timedOut";
}
