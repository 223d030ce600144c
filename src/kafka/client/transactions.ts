import type { Connection } from "./connection.js";
import { refusal } from "./failure.js";
import { commitOffsetsRequest, type Member, type ProducerIdentity } from "./offset-requests.js";
import type { Parcel } from "./parcels.js";
import { type Answer, byTopic, nameOf, type Position } from "./requests.js";
import { Writer } from "./writer.js";

const NOT_ATTEMPTED = 55;

interface Enrolled {
  errors: { topic: string; partitionErrors: { partition: number; errorCode: number }[] }[];
}

/** The one writer of a `transactional.id`. After an error, discard it and all state that it was to commit. */
export class Transactions {
  private constructor(
    private readonly connection: Connection,
    private readonly id: string,
    private readonly writer: Writer,
  ) {}

  /** Returns once the last holder of the id can commit no more, and its open transaction is settled. */
  static async fence(connection: Connection, id: string, timeoutMs: number): Promise<Transactions> {
    const fields = { transactionalId: id, transactionTimeout: timeoutMs };
    const { producerId, producerEpoch } = await connection.retry(async () => {
      const link = await connection.coordinator("transaction", id);
      return link.call<ProducerIdentity>("InitProducerId", fields, `for ${id}`);
    });
    return new Transactions(connection, id, new Writer(connection, { producerId, producerEpoch }, id));
  }

  /** Readers see all the messages and the offsets, or none of them. */
  async commit(parcels: readonly Parcel[], member: Member, offsets: readonly Position[]): Promise<void> {
    await this.connection.retry(() => this.enrol(parcels));
    try {
      await this.writer.write(parcels);
      if (offsets.length > 0) await this.commitOffsets(member, offsets);
    } catch (error) {
      // Readers wait behind an open transaction. Should this fail too, a fence or the timeout aborts it.
      await this.ask("EndTxn", { transactionResult: false }).catch(() => {});
      throw error;
    }
    await this.connection.retry(() => this.ask("EndTxn", { transactionResult: true }));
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

  private async commitOffsets(member: Member, offsets: readonly Position[]): Promise<void> {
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
