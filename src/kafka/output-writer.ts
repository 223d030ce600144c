import type { StepOutput } from "../core/outputs.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import { keyOf } from "../facts/key.js";
import { confluentHeader, OUTPUTS, type OutputName } from "../formats/output/avro.js";
import type { Parcels } from "./client/parcels.js";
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

/** Puts outputs into an outbox as Avro, each under its key. */
export class OutputWriter {
  private constructor(
    private readonly topics: Topics,
    private readonly headers: Readonly<Record<OutputName, Buffer>>,
  ) {}

  static async open(topics: Topics, registry: Registry | null, signal: AbortSignal): Promise<OutputWriter> {
    const header = async (name: OutputName): Promise<Buffer> => {
      const { schemaText, singleObjectHeader } = OUTPUTS[name];
      if (!registry) return singleObjectHeader;
      return confluentHeader(await registry.register(`${topics[name].name}-value`, schemaText, signal));
    };
    return new OutputWriter(topics, {
      coefficients: await header("coefficients"),
      imputed: await header("imputed"),
      "dead-letters": await header("dead-letters"),
    });
  }

  addOutputs(
    outbox: Parcels,
    { updates, imputed, deadLetters }: StepOutput,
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
      if (!value && layouts.imputed.hasStrays)
        outbox.addToAll(imputedTopic, { key: Buffer.from(key), value });
      else outbox.add(imputedTopic, key, value && OUTPUTS.imputed.encode(value, headers.imputed));
    }
    for (const letter of deadLetters) this.addDeadLetter(outbox, letter);
  }

  /** Keyed by source partition, which keeps their order and names no patient. */
  addDeadLetter(outbox: Parcels, letter: DeadLetter): void {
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
