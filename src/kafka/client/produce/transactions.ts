import type { Connection } from "../connection.js";
import { isFailure, KafkaFailure, refusal } from "../failure.js";
import {
  commitOffsetsRequest,
  type GroupOffset,
  type Member,
  type ProducerIdentity,
} from "../protocol/group-offsets.js";
import { type Answer, byTopic, nameOf } from "../requests.js";
import { ByteBudget } from "./byte-budget.js";
import type { PartitionRecords } from "./record-accumulator.js";
import { Writer } from "./writer.js";

const NOT_ATTEMPTED = 55;

interface AddedPartitions {
  errors: { topic: string; partitionErrors: { partition: number; errorCode: number }[] }[];
}

interface OpenTransaction {
  readonly startedAt: number;
  /** The names of the partitions that the coordinator has been told of. */
  readonly partitions: Set<string>;
  bytes: number;
}

/** The one writer of a `transactional.id`. After an error, discard it and all state that it was to commit. */
export class Transactions {
  /**
   * An EndTxn request that got no answer may yet arrive and commit half of a later transaction, so the producer
   * must be replaced.
   */
  private hasUnansweredEnd = false;
  private open: OpenTransaction | undefined;

  private constructor(
    private readonly connection: Connection,
    private readonly id: string,
    private readonly writer: Writer,
    readonly budget: ByteBudget,
  ) {}

  /**
   * Fences the id's previous producer. Returns once that can commit no more, and its open transaction is
   * settled.
   */
  static async fence(
    connection: Connection,
    id: string,
    timeoutMs: number,
    budget = new ByteBudget(),
  ): Promise<Transactions> {
    const fields = { transactionalId: id, transactionTimeout: budget.timeoutMs(timeoutMs) };
    const { producerId, producerEpoch } = await connection.retry(async () => {
      const link = await connection.coordinator("transaction", id);
      return link.call<ProducerIdentity>("InitProducerId", fields, `for ${id}`);
    });
    return new Transactions(
      connection,
      id,
      new Writer(connection, { producerId, producerEpoch }, id),
      budget,
    );
  }

  /** Writes messages into the open transaction, which the next `commit` ends. */
  async write(partitionRecords: readonly PartitionRecords[]): Promise<void> {
    await this.withinTransaction((open) => this.append(open, partitionRecords));
  }

  /** Commits the open transaction with these messages and offsets. Readers see all of them or none. */
  async commit(
    partitionRecords: readonly PartitionRecords[],
    member: Member,
    offsets: readonly GroupOffset[],
  ): Promise<void> {
    const { connection, budget } = this;
    const { startedAt, bytes } = await this.withinTransaction(async (open) => {
      // One after the other: a broker verifies each write with the coordinator, and refuses one of two concurrent
      // checks.
      await this.append(open, partitionRecords);
      if (offsets.length > 0) await this.commitOffsets(member, offsets);
    });
    this.open = undefined;
    await connection.retry(() => this.end()).catch((error: unknown) => this.fail(startedAt, error));
    budget.committed(bytes, connection.throttledUntil > startedAt);
  }

  /**
   * Aborts the open transaction, so that readers need not wait. If the request fails, a fence or the timeout
   * aborts it.
   */
  async abort(): Promise<void> {
    const isOpen = this.open !== undefined && this.open.partitions.size > 0;
    this.open = undefined;
    if (isOpen) await this.ask("EndTxn", { transactionResult: false }).catch(() => {});
  }

  private async withinTransaction(work: (open: OpenTransaction) => Promise<void>): Promise<OpenTransaction> {
    if (this.hasUnansweredEnd)
      throw new KafkaFailure(`A commit of ${this.id} had to be sent twice`, "restart", "STRAY_END");
    // A quota's delay is waited out before the transaction's timeout starts to run.
    if (!this.open) await this.connection.waitOutThrottle();
    this.open ??= { startedAt: performance.now(), partitions: new Set(), bytes: 0 };
    const { open } = this;
    await work(open).catch(async (error: unknown) => {
      await this.abort();
      this.fail(open.startedAt, error);
    });
    return open;
  }

  private fail(startedAt: number, error: unknown): never {
    if (this.connection.throttledUntil > startedAt) this.budget.failedUnderQuota();
    throw error;
  }

  private async append(open: OpenTransaction, partitionRecords: readonly PartitionRecords[]): Promise<void> {
    const added = partitionRecords.filter((records) => !open.partitions.has(nameOf(records)));
    if (added.length > 0) await this.connection.retry(() => this.addPartitions(added));
    for (const records of partitionRecords) {
      open.partitions.add(nameOf(records));
      open.bytes += records.messages.batchBound();
    }
    await this.writer.write(partitionRecords);
  }

  private async end(): Promise<void> {
    try {
      await this.ask("EndTxn", { transactionResult: true });
    } catch (error) {
      this.hasUnansweredEnd ||= isFailure(error, "UNREACHABLE");
      throw error;
    }
  }

  private async addPartitions(partitionRecords: readonly PartitionRecords[]): Promise<void> {
    const topics = byTopic(partitionRecords).map(([topic, items]) => ({
      topic,
      partitions: items.map(({ partition }) => partition),
    }));
    const link = await this.connection.coordinator("transaction", this.id);
    const { errors } = await link.callUnchecked<AddedPartitions>(
      "AddPartitionsToTxn",
      this.signed({ topics }),
    );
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

/**
 * Throws the error that names the cause. When one partition fails, the broker marks the others as not
 * attempted.
 */
function throwFirst(answers: readonly Answer[], doing: string): void {
  const failed = answers.filter(({ errorCode }) => errorCode !== 0);
  const first = failed.find(({ errorCode }) => errorCode !== NOT_ATTEMPTED) ?? failed[0];
  if (first) throw refusal(first.errorCode, `${doing} ${nameOf(first)}`);
}
