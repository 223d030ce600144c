import { Allowance } from "./allowance.js";
import type { Connection } from "./connection.js";
import { isFailure, KafkaFailure, refusal } from "./failure.js";
import type { Parcel } from "./parcels.js";
import {
  commitOffsetsRequest,
  type GroupOffset,
  type Member,
  type ProducerIdentity,
} from "./protocol/group-offsets.js";
import { type Answer, byTopic, nameOf } from "./requests.js";
import { Writer } from "./writer.js";

const NOT_ATTEMPTED = 55;

interface Enrolled {
  errors: { topic: string; partitionErrors: { partition: number; errorCode: number }[] }[];
}

/** The one writer of a `transactional.id`. After an error, discard it and all state that it was to commit. */
export class Transactions {
  /** An EndTxn that got no answer may yet arrive, and end a later transaction halfway. A new epoch bars it. */
  private hasStrayEnd = false;

  private constructor(
    private readonly connection: Connection,
    private readonly id: string,
    private readonly writer: Writer,
    readonly allowance: Allowance,
  ) {}

  /** Returns once the last holder of the id can commit no more, and its open transaction is settled. */
  static async fence(
    connection: Connection,
    id: string,
    timeoutMs: number,
    allowance = new Allowance(),
  ): Promise<Transactions> {
    const fields = { transactionalId: id, transactionTimeout: allowance.timeoutMs(timeoutMs) };
    const { producerId, producerEpoch } = await connection.retry(async () => {
      const link = await connection.coordinator("transaction", id);
      return link.call<ProducerIdentity>("InitProducerId", fields, `for ${id}`);
    });
    return new Transactions(
      connection,
      id,
      new Writer(connection, { producerId, producerEpoch }, id),
      allowance,
    );
  }

  /** Readers see all the messages and the offsets, or none of them. */
  async commit(parcels: readonly Parcel[], member: Member, offsets: readonly GroupOffset[]): Promise<void> {
    const { connection, allowance } = this;
    if (this.hasStrayEnd)
      throw new KafkaFailure(`A commit of ${this.id} had to be sent twice`, "restart", "STRAY_END");
    // Before the transaction's timeout starts to run.
    await connection.waitOutThrottle();
    const startedAt = performance.now();
    try {
      await this.fill(parcels, member, offsets);
      await connection.retry(() => this.end());
    } catch (error) {
      if (connection.throttledUntil > startedAt) allowance.failedUnderQuota();
      throw error;
    }
    const bytes = parcels.reduce((sum, { messages }) => sum + messages.batchBound(), 0);
    allowance.committed(bytes, connection.throttledUntil > startedAt);
  }

  private async fill(
    parcels: readonly Parcel[],
    member: Member,
    offsets: readonly GroupOffset[],
  ): Promise<void> {
    await this.connection.retry(() => this.enrol(parcels));
    try {
      // In turn. A broker checks each write with the coordinator, and turns one of two checks away if they meet.
      await this.writer.write(parcels);
      if (offsets.length > 0) await this.commitOffsets(member, offsets);
    } catch (error) {
      // Readers wait behind an open transaction. Should this fail too, a fence or the timeout aborts it.
      await this.ask("EndTxn", { transactionResult: false }).catch(() => {});
      throw error;
    }
  }

  private async end(): Promise<void> {
    try {
      await this.ask("EndTxn", { transactionResult: true });
    } catch (error) {
      this.hasStrayEnd ||= isFailure(error, "UNREACHABLE");
      throw error;
    }
  }

  private async enrol(parcels: readonly Parcel[]): Promise<void> {
    const topics = byTopic(parcels).map(([topic, items]) => ({
      topic,
      partitions: items.map(({ partition }) => partition),
    }));
    const link = await this.connection.coordinator("transaction", this.id);
    const { errors } = await link.callUnchecked<Enrolled>("AddPartitionsToTxn", this.signed({ topics }));
    const answers = errors.flatMap(({ topic, partitionErrors }) =>
      partitionErrors.map((answer) => ({ topic, ...answer })),
    );
    throwFirst(answers, "a transaction on");
  }

  private async commitOffsets(member: Member, offsets: readonly GroupOffset[]): Promise<void> {
    await this.connection.retry(() => this.ask("AddOffsetsToTxn", { groupId: member.group }));
    await this.connection.retry(async () => {
      const link = await this.connection.coordinator("group", member.group);
      throwFirst(
        await link.send(commitOffsetsRequest(this.id, this.writer.identity, member, offsets)),
        "the offset of",
      );
    });
  }

  private async ask(api: string, fields: object): Promise<void> {
    const link = await this.connection.coordinator("transaction", this.id);
    const { errorCode } = await link.callUnchecked<{ errorCode: number }>(api, this.signed(fields));
    if (errorCode !== 0) throw refusal(errorCode, `${api} for ${this.id}`);
  }

  private signed(fields: object): object {
    return { ...fields, ...this.writer.identity, transactionalId: this.id };
  }
}

/** One partition's error marks the others as not attempted, and it is the one that names the cause. */
function throwFirst(answers: readonly Answer[], doing: string): void {
  const failed = answers.filter(({ errorCode }) => errorCode !== 0);
  const first = failed.find(({ errorCode }) => errorCode !== NOT_ATTEMPTED) ?? failed[0];
  if (first) throw refusal(first.errorCode, `${doing} ${nameOf(first)}`);
}
