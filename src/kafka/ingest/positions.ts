/**
 * The state partition that holds ingest's position in each source partition. Positions are kept there as well
 * as in the group's offsets, which can expire or be deleted.
 */
import { keyOf } from "../../facts/key.js";
import type { Outgoing } from "../batches/messages.js";
import type { Connection } from "../client/connection.js";
import { FROM_START } from "../client/consume/cursor.js";
import { groupOffsets } from "../client/offsets.js";
import type { GroupOffset } from "../client/protocol/group-offsets.js";
import { isAnotherTopic, nameOf, type Position, type TopicPartition } from "../client/requests.js";
import {
  OWN_KEY_PREFIX,
  parseOffsetMetadata,
  readState,
  STREAM_TIME_KEY,
  stateMessage,
  stateValue,
} from "../state-topic.js";
import type { BackfillPosition } from "./backfill/partition-backfill.js";
import type { IngestContext } from "./thread-messages.js";

export const POSITIONS_PARTITION = 0;
const SOURCE_KEY = `${OWN_KEY_PREFIX}source/`;

export interface SourcePosition extends Position {
  /** The partition's event time, if it has one. */
  readonly time: number | null;
  /** A digest of the cohorts and variables that the partition was read for. State formats 1 and 2 lack it. */
  readonly scope?: string | undefined;
  readonly backfill?: BackfillPosition | undefined;
}

/** The metadata of a committed source offset. Other nodes pace their reading by it. */
export interface SourceOffsetMetadata extends Pick<SourcePosition, "time" | "scope" | "backfill"> {
  readonly isBehind: boolean;
  readonly topicId: string | undefined;
  /** The id of the state topic that holds what was read. */
  readonly stateId: string | undefined;
}

export function positionMessage({ topic, partition, ...rest }: SourcePosition): Outgoing {
  return stateMessage(positionKey({ topic, partition }), rest);
}

export function groupOffsetOf(
  position: SourcePosition,
  isBehind: boolean,
  stateId: string | undefined,
): GroupOffset {
  const metadata: SourceOffsetMetadata = {
    time: position.time,
    scope: position.scope,
    backfill: position.backfill,
    isBehind,
    topicId: position.topicId,
    stateId,
  };
  return { ...position, metadata: JSON.stringify(metadata) };
}

/**
 * Finds where to resume each source partition. The group's offset comes first, so that an operator can move
 * it; then the position in the state; then the partition's start. `streamTime` is looked up only where some
 * partition's own time may be unknown.
 */
export async function resumePositions(
  connection: Connection,
  { config, topics, emit }: IngestContext,
  topicPartitions: readonly TopicPartition[],
): Promise<{ positions: SourcePosition[]; streamTime: number | null }> {
  const committed = new Map<string, SourcePosition>();
  let withMetadata = 0;
  for (const { topic, partition, offset, epoch, metadata } of await groupOffsets(
    connection,
    config.name,
    topicPartitions,
  )) {
    const {
      time = null,
      topicId,
      stateId,
      scope,
      backfill,
    } = parseOffsetMetadata<SourceOffsetMetadata>(metadata) ?? {};
    if (isAnotherTopic(stateId, topics.state.id)) continue;
    committed.set(nameOf({ topic, partition }), {
      topic,
      partition,
      offset,
      epoch,
      topicId,
      time,
      scope,
      backfill,
    });
    if (parseOffsetMetadata(metadata)) withMetadata++;
  }
  if (withMetadata === topicPartitions.length)
    return {
      positions: topicPartitions.map((topicPartition) => committed.get(nameOf(topicPartition))!),
      streamTime: null,
    };

  const topicPartition = { topic: topics.state.name, partition: POSITIONS_PARTITION };
  const entries = await readState(
    connection,
    topicPartition,
    (key) => key.startsWith(SOURCE_KEY) || key === STREAM_TIME_KEY,
  );
  const positions = topicPartitions.map(({ topic, partition }): SourcePosition => {
    const topicPartition = { topic, partition };
    const position = committed.get(nameOf(topicPartition));
    const stored = stateValue<Omit<SourcePosition, keyof TopicPartition>>(
      entries.get(positionKey(topicPartition)),
    );
    // An offset that an operator has set has no scope or backfill, so those come from the state.
    if (position)
      return position.scope ? position : { ...position, scope: stored?.scope, backfill: stored?.backfill };
    // With no topic id, the stored offset might be that of an earlier topic of this name.
    if (!stored?.topicId) return { ...topicPartition, offset: FROM_START, time: null };
    const message = `The group has no offset for ${nameOf(topicPartition)}. Going on from ${stored.offset}, as the state says`;
    emit({ kind: "log", level: "warn", topic, message });
    return { ...topicPartition, ...stored };
  });
  return {
    positions,
    streamTime: stateValue<{ time: number | null }>(entries.get(STREAM_TIME_KEY))?.time ?? null,
  };
}

function positionKey({ topic, partition }: TopicPartition): string {
  return SOURCE_KEY + keyOf(topic, String(partition));
}
