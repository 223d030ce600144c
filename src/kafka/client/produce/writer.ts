import { encodeBatch } from "../../batches/encode.js";
import { AT } from "../../batches/layout.js";
import type { Connection } from "../connection.js";
import { refusal } from "../failure.js";
import type { ProducerIdentity } from "../protocol/group-offsets.js";
import { produceRequest } from "../protocol/produce.js";
import { nameOf, type TopicPartition } from "../requests.js";
import type { PartitionRecords } from "./record-accumulator.js";

/** A batch stays under the 1 MB that a topic takes by default. A larger message gets a batch of its own. */
const BATCH_BYTES = 900_000;
const DUPLICATE_SEQUENCE = 46;
const TOO_LARGE = [10, 18];
const SEQUENCES = 2 ** 31;

interface Queue {
  readonly records: PartitionRecords;
  sent: number;
}

interface Batch extends TopicPartition {
  readonly queue: Queue;
  readonly count: number;
  readonly bytes: Buffer;
}

/**
 * Appends messages once and in order. A batch keeps its sequence number through every retry, so the
 * broker drops a repeat, and a partition has one batch under way at a time. Discard it after an error.
 */
export class Writer {
  private readonly sequences = new Map<string, number>();
  /** By topic, the limit on a batch's bytes, learnt from a batch that was refused as too large. */
  private readonly batchLimits = new Map<string, number>();
  /** Holds the batches under way. New buffers, megabytes at a time, would keep V8 collecting its whole heap. */
  private buffer = Buffer.alloc(0);

  constructor(
    private readonly connection: Connection,
    readonly identity: ProducerIdentity,
    private readonly transactionalId: string | null,
  ) {}

  static async open(connection: Connection): Promise<Writer> {
    const fields = { transactionalId: null, transactionTimeout: -1 };
    const identity = await connection.retry(() =>
      connection.cluster.askAny((link) => link.call<ProducerIdentity>("InitProducerId", fields)),
    );
    return new Writer(connection, identity, null);
  }

  /**
   * Writes all the records. With `onTooLarge`, a message that is too large is reported and skipped, and does not
   * throw.
   */
  async write(partitionRecords: readonly PartitionRecords[], onTooLarge?: () => void): Promise<void> {
    const queues = partitionRecords.map((records) => ({ records, sent: 0 }));
    for (;;) {
      const due = queues.filter(({ records, sent }) => sent < records.messages.length);
      if (due.length === 0) return;
      const unsent = new Set(this.encode(due));
      await this.connection.retry(() => this.send(unsent, onTooLarge));
    }
  }

  private encode(queues: readonly Queue[]): Batch[] {
    const runs = queues.map((queue) => [queue.sent, this.endOfRun(queue)] as const);
    const size = queues.reduce((sum, { records }, at) => sum + records.messages.batchBound(...runs[at]!), 0);
    if (size > this.buffer.length) this.buffer = Buffer.allocUnsafe(Math.ceil(1.25 * size));
    let used = 0;
    return queues.map((queue, at) => {
      const { topic, partition, messages } = queue.records;
      const firstSequence = this.sequences.get(nameOf(queue.records)) ?? 0;
      const origin = { ...this.identity, firstSequence, transactional: this.transactionalId !== null };
      const bytes = encodeBatch(messages, origin, runs[at], this.buffer.subarray(used));
      used += bytes.length;
      return { topic, partition, queue, count: runs[at]![1] - queue.sent, bytes };
    });
  }

  private endOfRun({ records: { topic, messages, maxBytes = Infinity }, sent }: Queue): number {
    let room = Math.min(BATCH_BYTES, maxBytes, this.batchLimits.get(topic) ?? Infinity) - AT.records;
    let end = sent;
    do room -= messages.sizeBound(end++);
    while (end < messages.length && messages.sizeBound(end) <= room);
    return end;
  }

  private async send(unsent: Set<Batch>, onTooLarge?: () => void): Promise<void> {
    const failures: unknown[] = [];
    const sending = [...(await this.connection.byLeader([...unsent], "produce"))].map(
      async ([link, batches]) => {
        const answers = await link.send(produceRequest(this.transactionalId, batches));
        const codes = new Map(answers.map((answer) => [nameOf(answer), answer.errorCode]));
        for (const batch of batches) {
          const code = codes.get(nameOf(batch)) ?? -1;
          if (this.settle(batch, code, onTooLarge)) unsent.delete(batch);
          else failures.push(refusal(code, `${batch.bytes.length} bytes for ${nameOf(batch)}`));
        }
      },
    );
    // All are waited for, so that no retry overtakes a request that is still under way.
    await Promise.all(sending.map((request) => request.catch((error) => failures.push(error))));
    if (failures.length > 0) throw failures[0];
  }

  /** Applies the broker's answer to a batch. Returns false if the batch has failed. */
  private settle(batch: Batch, code: number, onTooLarge?: () => void): boolean {
    const { queue, count, topic, bytes } = batch;
    if (code === 0 || code === DUPLICATE_SEQUENCE) {
      const name = nameOf(batch);
      this.sequences.set(name, ((this.sequences.get(name) ?? 0) + count) % SEQUENCES);
    } else if (!TOO_LARGE.includes(code)) return false;
    else if (count > 1) {
      // Its messages stay in the queue, and go again in smaller batches.
      this.batchLimits.set(topic, Math.min(bytes.length >> 1, this.batchLimits.get(topic) ?? Infinity));
      return true;
    } else if (onTooLarge) onTooLarge();
    else return false;
    queue.sent += count;
    return true;
  }
}
