/** Where ingest stands in each source partition. It is kept twice, as the group's offsets can expire or be deleted. */
import { keyOf } from "../../facts/key.js";
import type { Outgoing } from "../batches/messages.js";
import type { Connection } from "../client/connection.js";
import { FROM_START } from "../client/cursor.js";
import { groupOffsets } from "../client/offsets.js";
import type { GroupOffset } from "../client/protocol/group-offsets.js";
import { isAnotherTopic, nameOf, type Place, type Position } from "../client/requests.js";
import {
  OWN_KEY_PREFIX,
  parseNote,
  readState,
  STREAM_TIME_KEY,
  stateMessage,
  stateValue,
} from "../state-topic.js";
import type { IngestContext } from "./notices.js";

export const POSITIONS_PARTITION = 0;
const SOURCE_KEY = `${OWN_KEY_PREFIX}source/`;

export interface SourcePosition extends Position {
  /** The partition's event time, if it has one. */
  readonly time: number | null;
}

/** What goes with a committed offset. Other nodes pace themselves by it. */
export interface SourceNote {
  readonly time: number | null;
  readonly isBehind: boolean;
  readonly topicId: string | undefined;
  /** Of the state topic that holds what was read. */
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
  const note: SourceNote = { time: position.time, isBehind, topicId: position.topicId, stateId };
  return { ...position, note: JSON.stringify(note) };
}

/**
 * The group's offset comes first, so that an operator can move it. Then comes the state's, and then the
 * partition's start. `streamTime` is looked up only where some partition's own time may be unknown.
 */
export async function resumePositions(
  connection: Connection,
  { config, topics, tell }: IngestContext,
  places: readonly Place[],
): Promise<{ positions: SourcePosition[]; streamTime: number | null }> {
  const committed = new Map<string, SourcePosition>();
  let noted = 0;
  for (const { topic, partition, offset, epoch, note } of await groupOffsets(
    connection,
    config.name,
    places,
  )) {
    const { time = null, topicId, stateId } = parseNote<SourceNote>(note) ?? {};
    if (isAnotherTopic(stateId, topics.state.id)) continue;
    committed.set(nameOf({ topic, partition }), { topic, partition, offset, epoch, topicId, time });
    if (parseNote(note)) noted++;
  }
  if (noted === places.length)
    return { positions: places.map((place) => committed.get(nameOf(place))!), streamTime: null };

  const place = { topic: topics.state.name, partition: POSITIONS_PARTITION };
  const entries = await readState(
    connection,
    place,
    (key) => key.startsWith(SOURCE_KEY) || key === STREAM_TIME_KEY,
  );
  const positions = places.map(({ topic, partition }): SourcePosition => {
    const place = { topic, partition };
    const position = committed.get(nameOf(place));
    if (position) return position;
    const stored = stateValue<Omit<SourcePosition, keyof Place>>(entries.get(positionKey(place)));
    // With no id, the offset might be that of an earlier topic of this name.
    if (!stored?.topicId) return { ...place, offset: FROM_START, time: null };
    const message = `The group has no offset for ${nameOf(place)}. Going on from ${stored.offset}, as the state says`;
    tell({ kind: "log", level: "warn", topic, message });
    return { ...place, ...stored };
  });
  return {
    positions,
    streamTime: stateValue<{ time: number | null }>(entries.get(STREAM_TIME_KEY))?.time ?? null,
  };
}

function positionKey({ topic, partition }: Place): string {
  return SOURCE_KEY + keyOf(topic, String(partition));
}
