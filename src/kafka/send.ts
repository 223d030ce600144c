import type { Config } from "../config/schema.js";
import { createTopic } from "./client/admin.js";
import { Connection } from "./client/connection.js";
import { RecordAccumulator, type Topic } from "./client/produce/record-accumulator.js";
import { Writer } from "./client/produce/writer.js";
import type { RetryPolicy } from "./retry-policy.js";
import { kafkaOf } from "./settings.js";

export interface MessageToSend {
  readonly key: string | null;
  readonly value: Buffer | null;
}

/** A producer to a source topic. One `send` at a time; after an error, close it. */
export class Sender {
  private readonly outbox = new RecordAccumulator();

  private constructor(
    private readonly connection: Connection,
    private readonly writer: Writer,
    private readonly topic: Topic,
  ) {}

  /** Creates the topic if it is absent. The default retry policy gives up on a broker after a few seconds. */
  static async open(config: Pick<Config, "kafka">, name: string, retryPolicy?: RetryPolicy): Promise<Sender> {
    const kafka = kafkaOf(config);
    const connection = new Connection(kafka, retryPolicy);
    try {
      const wanted = {
        name,
        partitions: kafka.partitions,
        replicationFactor: kafka.replicationFactor,
        settings: {},
      };
      const partitions =
        (await connection.partitionCounts([name])).get(name) ?? (await createTopic(connection, wanted));
      return new Sender(connection, await Writer.open(connection), { name, partitions });
    } catch (error) {
      connection.close();
      throw error;
    }
  }

  /** Returns how many messages were too large for the topic, and so were not sent. */
  async send(messages: readonly MessageToSend[]): Promise<number> {
    const { outbox } = this;
    outbox.clear();
    for (const { key, value } of messages) {
      // Messages with no key share a partition, since their order may be all that ranks two versions of a result.
      if (key === null) outbox.addTo(this.topic, 0, { key, value });
      else outbox.add(this.topic, key, value);
    }
    let tooLarge = 0;
    await this.writer.write(outbox.byPartition(), () => tooLarge++);
    return tooLarge;
  }

  close(): void {
    this.connection.close();
  }
}
