import { encodeBatch, type Outgoing, sizeBound } from "../batches/encode.js";
import { AT } from "../batches/layout.js";
import type { Connection } from "./connection.js";
import { refusal } from "./failure.js";
import type { Parcel } from "./parcels.js";
import type { ProducerIdentity } from "./protocol/group-offsets.js";
import { produceRequest } from "./protocol/produce.js";
import { nameOf, type Place } from "./requests.js";

/** Under the 1 MB that a topic takes by default. A larger message travels alone. */
const BATCH_BYTES = 900_000;
const DUPLICATE_SEQUENCE = 46;
const TOO_LARGE = [10, 18];
const SEQUENCES = 2 ** 31;

interface Queue {
  readonly parcel: Parcel;
  sent: number;
}

interface Batch extends Place {
  readonly queue: Queue;
  readonly messages: readonly Outgoing[];
  readonly bytes: Buffer;
}

/**
 * Appends messages once and in order. A batch keeps its sequence number through every retry, so the
 * broker drops a repeat, and a partition has one batch under way at a time. Discard it after an error.
 */
export class Writer {
  private readonly sequences = new Map<string, number>();
  /** By topic, a size learnt from a batch that was refused. */
  private readonly ceilings = new Map<string, number>();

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

  /** With `onTooLarge`, a message that the topic will not take is handed to it and the rest go on. */
  async write(parcels: readonly Parcel[], onTooLarge?: (message: Outgoing) => void): Promise<void> {
    const queues = parcels.map((parcel) => ({ parcel, sent: 0 }));
    for (;;) {
      const due = queues.filter(({ parcel, sent }) => sent < parcel.messages.length);
      if (due.length === 0) return;
      const unsent = new Set(due.map((queue) => this.nextBatch(queue)));
      await this.connection.retry(() => this.send(unsent, onTooLarge));
    }
  }

  private nextBatch(queue: Queue): Batch {
    const { topic, partition, messages: all, maxBytes = Infinity } = queue.parcel;
    let room = Math.min(BATCH_BYTES, maxBytes, this.ceilings.get(topic) ?? Infinity) - AT.records;
    let end = queue.sent;
    do room -= sizeBound(all[end++]!);
    while (end < all.length && sizeBound(all[end]!) <= room);
    const messages = all.slice(queue.sent, end);
    const firstSequence = this.sequences.get(nameOf(queue.parcel)) ?? 0;
    const origin = { ...this.identity, firstSequence, transactional: this.transactionalId !== null };
    return { topic, partition, queue, messages, bytes: encodeBatch(messages, origin) };
  }

  private async send(unsent: Set<Batch>, onTooLarge?: (message: Outgoing) => void): Promise<void> {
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

  /** Whether the broker's answer leaves us done with this batch. */
  private settle(batch: Batch, code: number, onTooLarge?: (message: Outgoing) => void): boolean {
    const { queue, messages, topic, bytes } = batch;
    if (code === 0 || code === DUPLICATE_SEQUENCE) {
      const name = nameOf(batch);
      this.sequences.set(name, ((this.sequences.get(name) ?? 0) + messages.length) % SEQUENCES);
    } else if (!TOO_LARGE.includes(code)) return false;
    else if (messages.length > 1) {
      // Its messages stay in the queue, and go again in smaller batches.
      this.ceilings.set(topic, Math.min(bytes.length >> 1, this.ceilings.get(topic) ?? Infinity));
      return true;
    } else if (onTooLarge) onTooLarge(messages[0]!);
    else return false;
    queue.sent += messages.length;
    return true;
  }
}
