import type { CompactRecord, StepOutput } from "../core/outputs.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import { keyOf } from "../facts/key.js";
import { confluentHeader, OUTPUTS, type OutputName } from "../formats/output/avro.js";
import { encodeImputed } from "../formats/output/imputed-writer.js";
import type { RecordAccumulator } from "./client/record-accumulator.js";
import type { Registry } from "./registry/client.js";
import type { Topics } from "./topics/survey.js";

/** A dead letter's bytes beside its payload, and those of its batch. */
const LETTER_BYTES = 2048;

/** How an output's keys are spread over its topic. */
export interface OutputLayout {
  readonly id: string | undefined;
  readonly partitions: number;
  /** Whether some keys are on other partitions than `partitions` says. A tombstone then goes to all. */
  readonly hasStrays?: boolean;
}

export type SchemaIds = Readonly<Record<Exclude<OutputName, "forecasts">, number>>;

export async function registerOutputs(
  topics: Topics,
  registry: Registry,
  signal: AbortSignal,
): Promise<SchemaIds> {
  const register = (name: keyof SchemaIds): Promise<number> =>
    registry.register(`${topics[name].name}-value`, OUTPUTS[name].schemaText, signal);
  return {
    coefficients: await register("coefficients"),
    imputed: await register("imputed"),
    "dead-letters": await register("dead-letters"),
  };
}

/** Puts outputs into an outbox as Avro, each under its key. */
export class OutputWriter {
  private readonly headers: Readonly<Record<keyof SchemaIds, Buffer>>;

  constructor(
    private readonly topics: Topics,
    ids: SchemaIds | null,
  ) {
    const header = (name: keyof SchemaIds): Buffer =>
      ids ? confluentHeader(ids[name]) : OUTPUTS[name].singleObjectHeader;
    this.headers = {
      coefficients: header("coefficients"),
      imputed: header("imputed"),
      "dead-letters": header("dead-letters"),
    };
  }

  addOutputs(
    outbox: RecordAccumulator,
    { updates, imputed, deadLetters }: StepOutput<CompactRecord>,
    layouts: Readonly<Record<"imputed" | "coefficients", OutputLayout>>,
  ): void {
    const { headers } = this;
    const coefficientsTopic = { ...this.topics.coefficients, partitions: layouts.coefficients.partitions };
    const imputedTopic = { ...this.topics.imputed, partitions: layouts.imputed.partitions };
    for (const update of updates) {
      const value = OUTPUTS.coefficients.encode(update, headers.coefficients);
      outbox.add(coefficientsTopic, keyOf(update.cohort, update.group), value);
    }
    for (const { key, value } of imputed) {
      if (!value && layouts.imputed.hasStrays) outbox.addToAll(imputedTopic, { key, value });
      else outbox.add(imputedTopic, key, value && encodeImputed(value, headers.imputed));
    }
    for (const letter of deadLetters) this.addDeadLetter(outbox, letter);
  }

  /** Keyed by source partition, which keeps their order and names no patient. */
  addDeadLetter(outbox: RecordAccumulator, letter: DeadLetter): void {
    const topic = this.topics["dead-letters"];
    const { source, payload } = letter;
    const room = Math.max(0, (topic.maxBytes ?? Infinity) - LETTER_BYTES);
    const fitted =
      payload && payload.length > room
        ? { ...letter, payload: payload.subarray(0, room), truncated: true }
        : letter;
    const value = OUTPUTS["dead-letters"].encode(fitted, this.headers["dead-letters"]);
    outbox.add(topic, keyOf(source.topic, String(source.partition)), value);
  }
}
