import { partitionOf } from "../batches/partitioner.js";
import type { Connection } from "../client/connection.js";
import { FROM_START } from "../client/consume/cursor.js";
import { Reader } from "../client/consume/reader.js";
import { partitionsOf } from "../client/offsets.js";
import type { Topic } from "../client/produce/record-accumulator.js";
import { isAnotherTopic } from "../client/requests.js";
import type { StageContext } from "../group/stage.js";
import type { OutputLayout, OutputLayouts } from "../output-writer.js";
import { OPTIONAL_ROLES } from "../topics/rules.js";
import type { OwnTopic } from "../topics/survey.js";

const SAMPLED_KEYS = 200;

/**
 * Returns each output's layout. Keys stay on the partitions that they were first spread over. If they
 * followed a topic that has grown, a tombstone would miss its record, and a group's versions would be read
 * out of order.
 */
export async function settleLayouts(
  connection: Connection,
  { topics }: StageContext,
  stored: { readonly layouts?: OutputLayouts } | null,
): Promise<OutputLayouts> {
  const settle = (role: keyof OutputLayouts, { id, partitions }: OwnTopic): OutputLayout => {
    const before = stored?.layouts?.[role];
    return before && !isAnotherTopic(before.id, id) && before.partitions <= partitions
      ? before
      : { id, partitions };
  };
  const imputed = settle("imputed", topics.imputed);
  // State format 1 stored no layout, so its keys followed the topic as it grew.
  const hasStrays = stored && !stored.layouts && (await holdsStrayKeys(connection, topics.imputed));
  const optional = OPTIONAL_ROLES.flatMap((role) =>
    topics[role] ? [[role, settle(role, topics[role])]] : [],
  );
  return {
    // The layout of a topic that is out of reach for now is kept for when it is back.
    ...stored?.layouts,
    ...Object.fromEntries(optional),
    imputed: hasStrays ? { ...imputed, hasStrays } : imputed,
    coefficients: settle("coefficients", topics.coefficients),
  };
}

/** Whether the topic has grown since its first keys were written. Such keys are the oldest, so only those are sampled. */
async function holdsStrayKeys(connection: Connection, { name, partitions }: Topic): Promise<boolean> {
  for (const topicPartition of partitionsOf(name, partitions)) {
    const reader = new Reader(connection, [{ ...topicPartition, offset: FROM_START }]);
    for (let keys = 0; keys < SAMPLED_KEYS; ) {
      for (const { messages, offset, stableEnd } of await reader.poll(1000)) {
        if (messages.some(({ key }) => key && partitionOf(key, partitions) !== topicPartition.partition))
          return true;
        keys += offset >= stableEnd ? Infinity : messages.length;
      }
    }
  }
  return false;
}
