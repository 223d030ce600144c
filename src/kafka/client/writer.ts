import { encodeBatch, type Outgoing, sizeBound } from "../batches/encode.js";
import type { Connection } from "./connection.js";
import { type KafkaFailure, refusal } from "./failure.js";
import type { ProducerIdentity } from "./offset-requests.js";
import type { Parcel } from "./parcels.js";
import { produceRequest } from "./record-requests.js";
import { nameOf, type Place } from "./requests.js";

/** Under the 1 MB that a topic takes by default. A larger message travels alone. */
const BATCH_BYTES = 900_000;
const DUPLICATE_SEQUENCE = 46;
const TOO_LARGE = [10, 18];
const SEQUENCES = 2 ** 31;

interface Batch extends Place {
  readonly messages: readonly Outgoing[];
  readonly bytes: Buffer;
}

/**
 * Appends messages once and in order. A batch keeps its sequence number through every retry, so the
 * broker drops a repeat, and a partition has one batch under way at a time. Discard it after an error.
 */
export class Writer {
  private readonly sequences = new Map<string, number>();

  constructor(
    private readonly connection: Connection,
    readonly identity: ProducerIdentity,
    private readonly transactionalId: string | null,
  ) {}

  static async open(connection: Connection): Promise<Writer> {
    const fields = { transactionalId: null, transactionTimeout: -1 };
    const identity = await connection.retry(() =>
      connection.askAny((link) => link.call<ProducerIdentity>("InitProducerId", fields)),
    );
    return new Writer(connection, identity, null);
  }

  /** With `onTooLarge`, a message that the topic will not take is handed to it and the rest go on. */
  async write(parcels: readonly Parcel[], onTooLarge?: (message: Outgoing) => void): Promise<void> {
    const queues = parcels.map((parcel) => ({ parcel, runs: cutIntoRuns(parcel.messages) }));
    for (let round = 0; ; round++) {
      const due = queues.filter(({ runs }) => round < runs.length);
      if (due.length === 0) return;
      const unsent = new Set(due.map(({ parcel, runs }) => this.encode(parcel, runs[round]!)));
      await this.connection.retry(() => this.send(unsent, onTooLarge));
    }
  }

  private encode({ topic, partition }: Place, messages: readonly Outgoing[]): Batch {
    const firstSequence = this.sequences.get(nameOf({ topic, partition })) ?? 0;
    const origin = { ...this.identity, firstSequence, transactional: this.transactionalId !== null };
    return { topic, partition, messages, bytes: encodeBatch(messages, origin) };
  }

  private async send(unsent: Set<Batch>, onTooLarge?: (message: Outgoing) => void): Promise<void> {
    const failures: unknown[] = [];
    const sending = [...(await this.connection.byLeader([...unsent]))].map(async ([link, batches]) => {
      const answers = await link.send(produceRequest(this.transactionalId, batches));
      const codes = new Map(answers.map((answer) => [nameOf(answer), answer.errorCode]));
      for (const batch of batches) {
        const name = nameOf(batch);
        const code = codes.get(name) ?? -1;
        if (code === 0 || code === DUPLICATE_SEQUENCE) {
          this.sequences.set(name, ((this.sequences.get(name) ?? 0) + batch.messages.length) % SEQUENCES);
        } else if (onTooLarge && TOO_LARGE.includes(code) && batch.messages.length === 1) {
          onTooLarge(batch.messages[0]!);
        } else {
          failures.push(refusedBatch(code, batch));
          continue;
        }
        unsent.delete(batch);
      }
    });
    // All are waited for, so that no retry overtakes a request that is still under way.
    await Promise.all(sending.map((request) => request.catch((error) => failures.push(error))));
    if (failures.length > 0) throw failures[0];
  }
}

function refusedBatch(code: number, batch: Batch): KafkaFailure {
  const advice = TOO_LARGE.includes(code) ? " (raise the topic's max.message.bytes)" : "";
  return refusal(code, `${batch.bytes.length} bytes for ${nameOf(batch)}${advice}`);
}

function cutIntoRuns(messages: readonly Outgoing[]): Outgoing[][] {
  const runs: Outgoing[][] = [];
  let bytes = Infinity;
  for (const message of messages) {
    bytes += sizeBound(message);
    if (bytes > BATCH_BYTES) {
      runs.push([]);
      bytes = sizeBound(message);
    }
    runs.at(-1)!.push(message);
  }
  return runs;
}
