import type { Config } from "../config/schema.js";
import { StreamDriver } from "../core/drive.js";
import type { CoefficientUpdate, ForecastRecord, ImputedRecord, Keyed } from "../core/outputs.js";
import { PlayOrder } from "../core/play-order.js";
import { fullForecasts } from "../core/serving/full-forecast.js";
import { fullRecords } from "../core/serving/imputed/full-record.js";
import { describeError, UsageError } from "../errors.js";
import { RefitPool } from "../estimator/refit-pool.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import type { Fact } from "../facts/fact.js";
import type { FactSink, RejectionReason } from "../facts/sink.js";
import { readAvroSchemas } from "../files/read-facts.js";
import { readServedModels } from "../files/served-models.js";
import { createDecoder, type Decoder } from "../formats/decoding/decoder.js";

/** One message, as a source topic would hold it. */
export interface SourceMessage {
  /** Bytes, text, or an object that stands for its JSON. Null is a tombstone. */
  readonly value: Uint8Array | string | object | null;
  readonly key?: Uint8Array | string | null;
  /** The source's topic; the first source if left out. */
  readonly topic?: string;
}

/** What has come out since the last call. Times are epoch milliseconds. */
export interface PipelineOutputs {
  readonly updates: CoefficientUpdate[];
  /** A later entry replaces an earlier one with the same key, and a null value erases it. */
  readonly imputed: Keyed<ImputedRecord>[];
  /** A forecast is never replaced. A null value takes it back, after an erasure. */
  readonly forecasts: Keyed<ForecastRecord>[];
  readonly deadLetters: DeadLetter[];
  /** One for each value that was treated as missing. */
  readonly rejected: { readonly variable: string; readonly reason: RejectionReason }[];
  /** What looks wrong with a source as a whole, such as a mapped field that no message has. */
  readonly warnings: string[];
  /** The refits that failed. After each, the group keeps its last model. */
  readonly failedRefits: {
    readonly cohort: string;
    readonly group: string | null;
    readonly message: string;
  }[];
}

function noOutputs(): PipelineOutputs {
  return {
    updates: [],
    imputed: [],
    forecasts: [],
    deadLetters: [],
    rejected: [],
    warnings: [],
    failedRefits: [],
  };
}

function bytesOf(content: SourceMessage["value"]): Buffer | null {
  if (content === null) return null;
  if (typeof content === "string" || content instanceof Uint8Array) return Buffer.from(content);
  return Buffer.from(
    JSON.stringify(content, (_, value) => (typeof value === "bigint" ? String(value) : value)),
  );
}

/** The node's pipeline with no broker. As in a replay, refits follow the times in the messages. */
export class Pipeline {
  private readonly pool = new RefitPool();
  private readonly decoders = new Map<string, Decoder>();
  private readonly driver: StreamDriver;
  private outputs = noOutputs();
  private position = 0;
  private finished = false;
  private queue: Promise<unknown> = Promise.resolve();

  constructor(private readonly config: Config) {
    const warn = (warning: string): void => void this.outputs.warnings.push(warning);
    for (const { name } of config.cohorts.filter(({ serve }) => serve === "approved"))
      warn(
        `Cohort ${name} has serve: approved. Nobody can approve a model in a pipeline, so the latest serves`,
      );
    for (const source of config.sources) {
      const options = { avroSchemas: readAvroSchemas(source), now: Date.now, warn };
      this.decoders.set(source.topic, createDecoder(config, source, options));
    }
    this.driver = new StreamDriver(config, {
      pool: this.pool,
      servedModels: readServedModels(config),
      onOutput: ({ updates, imputed, forecasts, deadLetters }) => {
        for (const record of fullForecasts(forecasts)) this.outputs.forecasts.push(record);
        for (const update of updates) this.outputs.updates.push(update);
        for (const record of fullRecords(imputed)) this.outputs.imputed.push(record);
        for (const letter of deadLetters) this.outputs.deadLetters.push(letter);
      },
      onRefitFailed: ({ cohort, group }, error) => {
        this.outputs.failedRefits.push({ cohort, group, message: describeError(error) });
      },
    });
  }

  /**
   * Plays a batch in the order in which its facts became known. A fact older than an earlier batch still
   * counts while its window is open.
   */
  async push(messages: Iterable<SourceMessage>): Promise<PipelineOutputs> {
    // Copied now, as the caller may reuse its buffers before this call has its turn.
    const copies = Array.from(messages, (message) => this.copy(message));
    return this.inTurn(async () => {
      const facts: Fact[] = [];
      const sink = this.sinkInto(facts);
      for (const { topic, value, key } of copies) {
        const position = this.position++;
        const origin = { topic, partition: 0, offset: position, file: null, line: null };
        this.decoders.get(topic)!.decode({ value, key, origin, sent: null, position }, sink);
      }
      const order = new PlayOrder();
      for (const fact of facts) order.note(fact);
      await this.driver.push(
        facts.sort((a, b) => order.compare(a, b)),
        order.latest,
      );
      await this.driver.forecastSoFar();
    });
  }

  /** Fits whatever has changed once more, and stops the worker threads. */
  finish(): Promise<PipelineOutputs> {
    return this.inTurn(() => {
      this.finished = true;
      return this.driver.finish().finally(() => this.pool.close());
    });
  }

  private copy(message: SourceMessage): { topic: string; value: Buffer | null; key: Buffer | null } {
    if (message?.value === undefined)
      throw new UsageError("Each message needs a value, as in { value: record }");
    const { value, key = null, topic = this.config.sources[0]!.topic } = message;
    if (!this.decoders.has(topic)) throw new UsageError(`No source has the topic ${topic}`);
    return { topic, value: bytesOf(value), key: bytesOf(key) };
  }

  private sinkInto(facts: Fact[]): FactSink {
    const { deadLetters, rejected } = this.outputs;
    const pass = (): void => {};
    return {
      fact: (fact) => facts.push(fact),
      deadLetter: (letter) => deadLetters.push(letter),
      counter: {
        rejected: (variable, reason) => rejected.push({ variable, reason }),
        message: pass,
        censored: pass,
        unknownCode: pass,
      },
    };
  }

  /** Queues `work` behind earlier calls, since the driver takes one at a time. */
  private inTurn(work: () => Promise<void>): Promise<PipelineOutputs> {
    const turn = this.queue.then(async () => {
      if (this.finished) throw new UsageError("The pipeline has finished");
      await work();
      const { outputs } = this;
      this.outputs = noOutputs();
      return outputs;
    });
    this.queue = turn.catch(() => {});
    return turn;
  }
}
