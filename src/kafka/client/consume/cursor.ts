import {
  committedMessages,
  epochOf,
  type Incoming,
  offsetAfter,
  splitBatches,
} from "../../batches/decode.js";
import type { Retrying } from "../connection.js";
import type { FetchAnswer } from "../protocol/fetch.js";
import type { Position } from "../requests.js";

/** An offset that stands for wherever the partition now starts. */
export const FROM_START = -1;

/** What was read from a partition. `offset` is the next to read, and may advance even with no messages. */
export interface Fetched extends Position {
  readonly messages: Incoming[];
  /** Where the partition ended, at a moment no earlier than `askedAt`. */
  readonly end: number;
  /** The last stable offset, which stops before any open transaction. */
  readonly stableEnd: number;
  readonly askedAt: number;
}

/** How much more one poll may take. */
export interface PollLimit {
  bytes: number;
  messages: number;
}

interface Unread {
  readonly messages: Iterator<Incoming, void>;
  readonly batches: readonly Buffer[];
  readonly end: number;
  readonly stableEnd: number;
  readonly askedAt: number;
}

/** A reader's place in one partition, and what it has fetched from there on. */
export class Cursor implements Position {
  readonly topic: string;
  readonly partition: number;
  offset: number;
  epoch: number | undefined;
  topicId: string | undefined;
  /** Where the partition ended at the last fetch. */
  end: number | undefined;
  /** The epoch of the last leader whose log is known to hold all that was read. */
  checkedEpoch: number | undefined;
  /** True while the partition is being fetched, or waits for a retry. */
  busy = false;
  /** When a fetch of the partition last failed, or else when the reader began. */
  failedAt = Date.now();
  /** Set when unread messages are found to be gone. The reader's owner clears it. */
  hasSkipped = false;
  readonly retrying: Retrying = { tries: 0, since: 0 };
  private unread: Unread | undefined;

  constructor({ topic, partition, offset, epoch, topicId }: Position) {
    this.topic = topic;
    this.partition = partition;
    this.offset = offset;
    this.epoch = epoch;
    this.topicId = topicId;
  }

  get position(): Position {
    const { topic, partition, offset, epoch, topicId } = this;
    return { topic, partition, offset, epoch, topicId };
  }

  get hasUnread(): boolean {
    return this.unread !== undefined;
  }

  moveTo(offset: number): void {
    this.hasSkipped ||= offset > Math.max(this.offset, 0);
    this.offset = offset;
    this.epoch = undefined;
  }

  keep({ batches: bytes, aborted, end, stableEnd }: FetchAnswer, askedAt: number): void {
    const batches = splitBatches(bytes);
    const messages = committedMessages(batches, this.offset, aborted);
    this.end = end;
    this.unread = { messages, batches, end, stableEnd, askedAt };
  }

  /** Takes fetched messages, and reduces `limit` by them. Call it only while `hasUnread`. */
  take(limit: PollLimit): Fetched {
    const { messages: unread, batches, end, stableEnd, askedAt } = this.unread!;
    const messages: Incoming[] = [];
    while (limit.bytes > 0 && limit.messages > 0) {
      const { value: message } = unread.next();
      if (!message) {
        this.unread = undefined;
        if (batches.length > 0) this.offset = Math.max(this.offset, offsetAfter(batches.at(-1)!));
        break;
      }
      messages.push(message);
      this.offset = message.offset + 1;
      limit.bytes -= (message.key?.length ?? 0) + (message.value?.length ?? 0);
      limit.messages--;
    }
    const last = batches.find((batch) => offsetAfter(batch) >= this.offset);
    if (last) this.epoch = epochOf(last);
    return { ...this.position, messages, end, stableEnd, askedAt };
  }
}
