import { committedMessages, type Incoming, offsetAfter, splitBatches } from "../batches/decode.js";
import type { Connection } from "./connection.js";
import { refusal } from "./failure.js";
import { listOffsets } from "./offsets.js";
import { type FetchAnswer, fetchRequest } from "./record-requests.js";
import { nameOf, type Place, type Position } from "./requests.js";

const FETCH_WAIT_MS = 400;
/** Of one `poll`, so that memory stays bounded however well a backlog compresses. */
const POLL_BYTES = 4 << 20;
const POLL_MESSAGES = 10_000;
const OUT_OF_RANGE = 1;

/** What was read from a partition; `offset` is the next to read. It may hold no message and still move on. */
export interface Delivery extends Position {
  readonly messages: Incoming[];
  /** Where the partition ended, at a moment no earlier than `askedAt`. */
  readonly end: number;
  readonly askedAt: number;
}

interface Cursor extends Place {
  offset: number;
  busy: boolean;
}

interface Fetched {
  readonly cursor: Cursor;
  readonly messages: Iterator<Incoming, void>;
  readonly after: number;
  readonly answer: FetchAnswer;
  readonly askedAt: number;
}

/** Reads given partitions at `read_committed`. Nothing is fetched while the last fetch is still unread. */
export class Reader {
  private readonly cursors: Cursor[];
  private readonly fetched: Fetched[] = [];
  private failure: { error: unknown } | undefined;
  private wakeUp: (() => void) | undefined;

  /** `onGap` hears of an offset that the partition no longer has. Reading goes on at its start. */
  constructor(
    private readonly connection: Connection,
    positions: readonly Position[],
    private readonly onGap: (wanted: Position, start: number) => void = () => {},
  ) {
    this.cursors = positions.map(({ topic, partition, offset }) => ({
      topic,
      partition,
      offset,
      busy: false,
    }));
  }

  /** Gives nothing if `waitMs` passes, or `wake` is called, before a broker answers. */
  async poll(waitMs: number): Promise<Delivery[]> {
    if (this.fetched.length === 0 && !this.failure) {
      this.fetchIdle();
      await this.rest(waitMs);
    }
    if (this.failure) throw this.failure.error;
    return this.take();
  }

  /** Waits as `poll` does, and reads nothing. */
  rest(waitMs: number): Promise<void> {
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, waitMs);
      this.wakeUp = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }

  wake(): void {
    this.wakeUp?.();
  }

  private take(): Delivery[] {
    const deliveries: Delivery[] = [];
    const room = { bytes: POLL_BYTES, messages: POLL_MESSAGES };
    let backlog = false;
    while (this.fetched.length > 0 && room.bytes > 0 && room.messages > 0) {
      const { cursor, messages: unread, after, answer, askedAt } = this.fetched[0]!;
      const messages: Incoming[] = [];
      while (room.bytes > 0 && room.messages > 0) {
        const { value: message } = unread.next();
        if (!message) {
          this.fetched.shift();
          Object.assign(cursor, { offset: after, busy: false });
          break;
        }
        messages.push(message);
        cursor.offset = message.offset + 1;
        room.bytes -= (message.key?.length ?? 0) + (message.value?.length ?? 0);
        room.messages--;
      }
      backlog ||= after < answer.stableEnd;
      deliveries.push({ ...cursor, messages, end: answer.end, askedAt });
    }
    // With no backlog, a fetch made now would be stale by the time that it is read.
    if (backlog && this.fetched.length === 0) this.fetchIdle();
    return deliveries;
  }

  private fetchIdle(): void {
    const idle = this.cursors.filter((cursor) => !cursor.busy);
    if (idle.length === 0) return;
    // A broker fills its answer in the order asked, so each partition takes a turn in front.
    this.cursors.push(this.cursors.shift()!);
    for (const cursor of idle) cursor.busy = true;
    this.fetch(idle).catch((error) => this.fail(error));
  }

  /** Each broker is waited for apart, so that a quiet one does not hold up a busy one. */
  private async fetch(cursors: Cursor[]): Promise<void> {
    for (const led of (await this.connection.retry(() => this.connection.byLeader(cursors))).values()) {
      const unanswered = new Map(led.map((cursor) => [nameOf(cursor), cursor]));
      this.connection.retry(() => this.ask(unanswered)).catch((error) => this.fail(error));
    }
  }

  private async ask(unanswered: Map<string, Cursor>): Promise<void> {
    let refused: unknown;
    for (const [link, cursors] of await this.connection.byLeader([...unanswered.values()])) {
      const askedAt = Date.now();
      const answers = await link.send(fetchRequest(cursors, FETCH_WAIT_MS));
      for (const answer of answers) {
        const cursor = unanswered.get(nameOf(answer))!;
        if (answer.errorCode === 0) this.keep(cursor, answer, askedAt);
        else if (answer.errorCode === OUT_OF_RANGE) await this.rewind(cursor);
        else {
          refused ??= refusal(answer.errorCode, `to read ${nameOf(answer)}`);
          continue;
        }
        unanswered.delete(nameOf(answer));
      }
      this.wake();
    }
    if (refused) throw refused;
    for (const cursor of unanswered.values()) cursor.busy = false;
  }

  private keep(cursor: Cursor, answer: FetchAnswer, askedAt: number): void {
    const batches = splitBatches(answer.batches);
    const after = Math.max(cursor.offset, batches.length > 0 ? offsetAfter(batches.at(-1)!) : 0);
    const messages = committedMessages(batches, cursor.offset, answer.aborted);
    this.fetched.push({ cursor, messages, after, answer, askedAt });
  }

  private async rewind(cursor: Cursor): Promise<void> {
    const [start] = await listOffsets(this.connection, [cursor], "start");
    this.onGap({ ...cursor }, start!.offset);
    Object.assign(cursor, { offset: start!.offset, busy: false });
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.wake();
  }
}
