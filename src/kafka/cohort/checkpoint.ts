import { SprimeError } from "../../errors.js";
import type { Outgoing } from "../batches/messages.js";
import { partitionOf } from "../batches/partitioner.js";
import type { Connection } from "../client/connection.js";
import { describeBreak, type LogBreak } from "../client/consume/continuity.js";
import { groupOffsets, listOffsets } from "../client/offsets.js";
import { isAnotherTopic, type TopicPartition } from "../client/requests.js";
import type { StageContext } from "../group/stage.js";
import type { OutputLayouts } from "../output-writer.js";
import { messagesOfTopic } from "../read-topic.js";
import { OWN_KEY_PREFIX, parseOffsetMetadata, readState, stateMessage, stateValue } from "../state-topic.js";
import { settleLayouts } from "./output-layout.js";

export const CHECKPOINT_KEY = `${OWN_KEY_PREFIX}checkpoint`;
const START_AFRESH = "give the configuration a new name, which reads the sources again";

/** How far a state partition has read the facts. It is stored in that partition, so it outlasts the group's offsets. */
export interface Checkpoint {
  /** The offset of the first facts message that the state does not reflect. */
  readonly offset: number;
  readonly epoch?: number | undefined;
  /** The facts topic's partition count. With another count, a group's facts would go to a partition without its state. */
  readonly partitions: number;
  readonly factsId?: string | undefined;
  readonly stateId?: string | undefined;
  /** Counts transactions. The committed offset carries the count too, so a state that has lost its newest ones is noticed. */
  readonly commits: number;
  readonly layouts: OutputLayouts;
}

/** A checkpoint of format 1 has only the offset and the partition count. */
type StoredCheckpoint = Pick<Checkpoint, "offset" | "partitions"> & Partial<Checkpoint>;

export function checkpointMessage(checkpoint: Checkpoint): Outgoing {
  return stateMessage(CHECKPOINT_KEY, checkpoint);
}

/** Reads a state partition, after fencing. Throws if part of the state, or of the unread facts, has been lost. */
export async function restoreState(
  connection: Connection,
  context: StageContext,
  partition: number,
): Promise<{ entries: Map<string, Buffer>; checkpoint: Checkpoint }> {
  const { config, topics } = context;
  const { facts, state } = topics;
  const topicPartition = { topic: facts.name, partition };
  // The offset is read first, so an intact state cannot be older than it.
  const [committed] = await groupOffsets(connection, config.name, [topicPartition]);
  const entries = await readState(
    connection,
    { topic: state.name, partition },
    (key) => key === CHECKPOINT_KEY || !key.startsWith(OWN_KEY_PREFIX),
  );
  const stored = stateValue<StoredCheckpoint>(entries.get(CHECKPOINT_KEY));
  entries.delete(CHECKPOINT_KEY);

  if (stored && stored.partitions !== facts.partitions) {
    const change = `${facts.name} has gone from ${stored.partitions} partitions to ${facts.partitions}`;
    throw new SprimeError(`${change}, which parts groups from their state. Start afresh: ${START_AFRESH}`);
  }
  const isLost = stored
    ? isAnotherTopic(stored.stateId, state.id) ||
      (parseOffsetMetadata<Checkpoint>(committed?.metadata)?.commits ?? 0) > (stored.commits ?? 0)
    : (committed?.offset ?? 0) > 0 || (await hasPublished(connection, context, partition));
  if (isLost) {
    throw new SprimeError(
      `Topic ${state.name} has lost what the node stored in partition ${partition}: it was deleted, emptied or cut back. ` +
        `Going on would repeat versions and leave patients out. Start afresh: ${START_AFRESH}`,
    );
  }
  const checkpoint = {
    ...(await factsPosition(connection, context, topicPartition, stored)),
    partitions: facts.partitions,
    factsId: facts.id,
    stateId: state.id,
    commits: stored?.commits ?? 0,
    layouts: await settleLayouts(connection, context, stored),
  };
  return { entries, checkpoint };
}

/** Stops the node unless `acceptLostFacts` is set, because ingest will not read the lost facts' source messages again. */
export function onLostFacts({ config, log }: StageContext, found: LogBreak): void {
  const loss = `${describeBreak(found)}, so facts that were not yet applied may be lost`;
  if (config.kafka?.acceptLostFacts) log.error(`${loss}. Reading on from offset ${found.next}`);
  else
    throw new SprimeError(
      `${loss}. To go on without them, set kafka.acceptLostFacts for one start. Or ${START_AFRESH}`,
    );
}

async function factsPosition(
  connection: Connection,
  context: StageContext,
  topicPartition: TopicPartition,
  stored: StoredCheckpoint | null,
): Promise<Pick<Checkpoint, "offset" | "epoch">> {
  const { offset = 0, epoch, factsId } = stored ?? {};
  const { offset: end } = (await listOffsets(connection, [topicPartition], "end"))[0]!;
  // Without a leader epoch, a truncated log shows only by its end, and only until ingest has written past it.
  const isCut = epoch === undefined && end < offset;
  if (!isCut && !isAnotherTopic(factsId, context.topics.facts.id)) return { offset, epoch };
  onLostFacts(context, { kind: "recreated", wanted: { ...topicPartition, offset }, next: 0 });
  return { offset: 0 };
}

/** Whether a group of this facts partition has published an update. An update has the same key as its group's facts. */
async function hasPublished(
  connection: Connection,
  { topics }: StageContext,
  partition: number,
): Promise<boolean> {
  for await (const { messages } of messagesOfTopic(connection, topics.coefficients.name, false)) {
    if (messages.some(({ key }) => key && partitionOf(key, topics.facts.partitions) === partition))
      return true;
  }
  return false;
}
