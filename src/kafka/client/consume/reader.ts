import type { Leader } from "../cluster.js";
import type { Connection } from "../connection.js";
import { KafkaFailure, refusal } from "../failure.js";
import type { Link } from "../link.js";
import { fetchRequest } from "../protocol/fetch.js";
import { nameOf, type Position } from "../requests.js";
import { type BreakListener, checkAgainstLeader, resetOutOfRange } from "./continuity.js";
import { Cursor, type Fetched } from "./cursor.js";

const FETCH_WAIT_MS = 400;
/**
 * A fetch waits only this long while another partition of its broker has unread messages, since that
 * partition's next fetch would queue behind it.
 */
const BRIEF_WAIT_MS = 20;
const FETCH_BYTES = { least: 64 << 10, most: 4 << 20 };
const PARTITION_BYTES = 1 << 20;
/**
 * The most unread bytes of all partitions together, though each partition gets a whole batch however large.
 */
const UNREAD_BYTES = 32 << 20;
/** The most that one `poll` returns, so that memory stays bounded however well a backlog compresses. */
const POLL_LIMIT = { bytes: 4 << 20, messages: 10_000 };
const FEW_PARTITIONS = UNREAD_BYTES / FETCH_BYTES.most;
const OUT_OF_RANGE = 1;

/**
 * Reads given partitions at `read_committed`. A partition is fetched again only once its last fetch has been
 * taken. A slow broker or a failing partition holds up no other.
 */
export class Reader {
  readonly cursors: readonly Cursor[];
  /** Addresses of the brokers with a fetch under way. */
  private readonly fetching = new Set<string>();
  private fetchBytes = FETCH_BYTES.most;
  private turn = 0;
  private dispatching = false;
  private failure: { error: unknown } | undefined;
  private wakeUp: (() => void) | undefined;

  constructor(
    private readonly connection: Connection,
    positions: readonly Position[],
    private readonly onBreak: BreakListener = () => {},
  ) {
    this.cursors = positions.map((position) => new Cursor(position));
  }

  /** Returns fetched messages, or nothing if `waitMs` passes or `wake` is called before a broker answers. */
  async poll(waitMs: number): Promise<Fetched[]> {
    if (!this.cursors.some(({ hasUnread }) => hasUnread)) {
      this.request();
      await this.wait(waitMs);
    }
    this.throwIfFailed();
    const limit = { ...POLL_LIMIT };
    const taken: Fetched[] = [];
    for (const cursor of this.cursors) {
      if (cursor.hasUnread && limit.bytes > 0 && limit.messages > 0) taken.push(cursor.take(limit));
    }
    // With no backlog, a fetch made now would be stale by the time that it is read.
    const backlog = taken.some(({ offset, stableEnd }) => offset < stableEnd);
    if (backlog && !this.cursors.some(({ hasUnread }) => hasUnread)) this.request();
    return taken;
  }

  /** Starts to fetch each partition that has nothing unread. */
  request(): void {
    this.throwIfFailed();
    if (this.dispatching || this.cursors.every(({ busy, hasUnread }) => busy || hasUnread)) return;
    this.dispatching = true;
    this.dispatch().catch((error) => this.fail(error));
  }

  /** Waits as `poll` does, and reads nothing. */
  wait(waitMs: number): Promise<void> {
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

  /** Stops a reader whose connection stays in use. */
  close(): void {
    this.fail(new KafkaFailure("The reader was closed", "restart", "CLOSED"));
    for (const { retrying } of this.cursors) this.connection.endRetries(retrying);
  }

  private async dispatch(): Promise<void> {
    const { connection, cursors } = this;
    await connection.retry(() => connection.cluster.learnLeaders(cursors));
    this.dispatching = false;
    // A broker fills its answer in the order asked, so each partition takes a turn in front.
    const front = this.turn++ % cursors.length;
    const inTurn = [...cursors.slice(front), ...cursors.slice(0, front)];
    const leaders = new Map(inTurn.map((cursor) => [cursor, connection.cluster.leaderOf(cursor)]));
    const led = new Map<string, Map<Cursor, Leader>>();
    const stillRead = new Set<string>();
    for (const [cursor, leader] of leaders) {
      if (leader instanceof KafkaFailure) {
        if (!cursor.busy && !cursor.hasUnread) this.retryLater(cursor, leader);
      } else if (cursor.hasUnread) stillRead.add(leader.address);
      else if (!cursor.busy && !this.fetching.has(leader.address)) {
        led.set(leader.address, (led.get(leader.address) ?? new Map()).set(cursor, leader));
      }
    }
    for (const [address, group] of led) {
      void this.fetchFrom(address, group, stillRead.has(address) ? BRIEF_WAIT_MS : FETCH_WAIT_MS);
    }
  }

  private async fetchFrom(address: string, led: Map<Cursor, Leader>, waitMs: number): Promise<void> {
    this.fetching.add(address);
    for (const cursor of led.keys()) cursor.busy = true;
    const drop = (cursor: Cursor, error: unknown): void => {
      led.delete(cursor);
      this.retryLater(cursor, error);
    };
    try {
      const link = this.connection.link(address, "fetch");
      for (const [cursor, leader] of led) {
        await checkAgainstLeader(cursor, leader, link, this.connection, this.onBreak).catch((error) =>
          drop(cursor, error),
        );
      }
      if (led.size > 0) await this.fetch(link, led, waitMs, drop);
      for (const cursor of led.keys()) {
        cursor.busy = false;
        this.connection.endRetries(cursor.retrying);
      }
    } catch (error) {
      for (const cursor of led.keys()) drop(cursor, error);
    }
    this.fetching.delete(address);
    this.wake();
  }

  private async fetch(
    link: Link,
    led: ReadonlyMap<Cursor, Leader>,
    waitMs: number,
    drop: (cursor: Cursor, error: unknown) => void,
  ): Promise<void> {
    const cursors = new Map([...led.keys()].map((cursor) => [nameOf(cursor), cursor]));
    const positions = [...led].map(([{ position }, { epoch }]) => ({ ...position, leaderEpoch: epoch }));
    const partitionBytes = Math.min(PARTITION_BYTES, Math.ceil(UNREAD_BYTES / this.cursors.length));
    const [askedAt, throttledUntil] = [Date.now(), link.throttledUntil];
    const size = { waitMs, bytes: this.fetchBytes, partitionBytes };
    const { errorCode, answers } = await link.send(fetchRequest(positions, size));
    if (errorCode !== 0) throw refusal(errorCode, `to read from ${link.address}`);
    // A broker answers a fetch that would pass a quota with nothing, so a smaller one gets through sooner.
    const wanted = this.fetchBytes * (link.throttledUntil > throttledUntil ? 0.25 : 1.25);
    this.fetchBytes = Math.ceil(Math.min(FETCH_BYTES.most, Math.max(FETCH_BYTES.least, wanted)));
    for (const answer of answers) {
      const cursor = cursors.get(nameOf(answer))!;
      if (answer.errorCode === OUT_OF_RANGE) {
        await resetOutOfRange(cursor, this.connection, this.onBreak).catch((error) => drop(cursor, error));
      } else if (answer.errorCode !== 0) drop(cursor, refusal(answer.errorCode, `to read ${nameOf(answer)}`));
      // The batches are copied, or each partition that waits its turn could keep a whole response alive.
      else
        cursor.keep(
          this.cursors.length > FEW_PARTITIONS ? { ...answer, batches: Buffer.from(answer.batches) } : answer,
          askedAt,
        );
    }
  }

  private retryLater(cursor: Cursor, error: unknown): void {
    if (this.failure) return;
    cursor.busy = true;
    cursor.failedAt = Date.now();
    this.connection.backOff(cursor.retrying, error).then(
      () => {
        cursor.busy = false;
        this.wake();
      },
      (error) => this.fail(error),
    );
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.wake();
  }

  private throwIfFailed(): void {
    if (this.failure) throw this.failure.error;
  }
}
