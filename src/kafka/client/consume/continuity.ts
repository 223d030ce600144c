/** Detects a partition that was truncated, expired or created again under a reader. */
import type { Leader } from "../cluster.js";
import type { Connection } from "../connection.js";
import { isFailure, refusal } from "../failure.js";
import type { Link } from "../link.js";
import { listOffsetsOnce } from "../offsets.js";
import { epochEndRequest } from "../protocol/fetch.js";
import { isAnotherTopic, nameOf, type Position } from "../requests.js";
import { type Cursor, FROM_START } from "./cursor.js";

const FENCED_LEADER_EPOCH = 74;

export interface LogBreak {
  /** `expired`: retention removed unread messages. `truncated`: messages that were read are gone. */
  readonly kind: "recreated" | "expired" | "truncated";
  readonly wanted: Position;
  /** The offset at which reading resumes, unless the listener throws. */
  readonly next: number;
}

export type BreakListener = (found: LogBreak) => void;

export function describeBreak({ kind, wanted, next }: LogBreak): string {
  const name = nameOf(wanted);
  if (kind === "recreated") return `Topic ${wanted.topic} was deleted and created again`;
  if (kind === "truncated") {
    return `${name} no longer has what was read before offset ${wanted.offset}, as after an unclean leader election`;
  }
  return `${name} has no offset ${wanted.offset}. Retention has removed ${next - wanted.offset} unread offsets`;
}

/** Checks the cursor against the leader's log before a fetch. It asks the broker only if the leader has changed. */
export async function checkAgainstLeader(
  cursor: Cursor,
  leader: Leader,
  link: Link,
  connection: Connection,
  onBreak: BreakListener,
): Promise<void> {
  if (isAnotherTopic(cursor.topicId, leader.topicId)) {
    onBreak({ kind: "recreated", wanted: cursor.position, next: 0 });
    cursor.moveTo(FROM_START);
  }
  cursor.topicId = leader.topicId;
  if (cursor.offset === FROM_START)
    cursor.moveTo((await listOffsetsOnce(connection, [cursor], "start"))[0]!.offset);
  const { epoch } = cursor;
  if (epoch === undefined || cursor.checkedEpoch === leader.epoch) return;
  // A lower epoch means stale metadata, so retry. Without topic ids it may also mean a recreated topic, and a
  // retry would never end.
  if (leader.epoch < epoch && leader.topicId) throw refusal(FENCED_LEADER_EPOCH, `to read ${nameOf(cursor)}`);
  const end = leader.epoch > epoch ? await endOfEpoch(cursor, leader, link) : -1;
  if (end >= 0 && end < cursor.offset) {
    onBreak({ kind: "truncated", wanted: cursor.position, next: end });
    cursor.moveTo(end);
  }
  cursor.checkedEpoch = leader.epoch;
}

/** Moves the cursor to the partition's start, after the broker has answered that its offset is out of range. */
export async function resetOutOfRange(
  cursor: Cursor,
  connection: Connection,
  onBreak: BreakListener,
): Promise<void> {
  const { offset: start } = (await listOffsetsOnce(connection, [cursor], "start"))[0]!;
  const { offset: end } = (await listOffsetsOnce(connection, [cursor], "end"))[0]!;
  if (start <= cursor.offset && cursor.offset <= end) return;
  // The offset may be past the end, with no epoch to show where the logs diverge. Only the start is sure to
  // skip nothing.
  onBreak({ kind: cursor.offset < start ? "expired" : "truncated", wanted: cursor.position, next: start });
  cursor.moveTo(start);
}

async function endOfEpoch(cursor: Cursor, leader: Leader, link: Link): Promise<number> {
  try {
    const [answer] = await link.send(epochEndRequest([{ ...cursor.position, leaderEpoch: leader.epoch }]));
    if (answer?.errorCode) throw refusal(answer.errorCode, `to read ${nameOf(cursor)}`);
    return answer?.end ?? -1;
  } catch (error) {
    if (isFailure(error, "UNSUPPORTED_VERSION")) return -1;
    throw error;
  }
}
