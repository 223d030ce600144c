import type { StepOutput } from "../core/outputs.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import { keyOf } from "../facts/key.js";
import { confluentHeader, OUTPUTS, type OutputName } from "../formats/output/avro.js";
import type { Parcels } from "./client/parcels.js";
import type { Registry } from "./registry/client.js";
import type { Topics } from "./topics.js";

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

  addOutputs(outbox: Parcels, { updates, imputed, deadLetters }: StepOutput): void {
    const { topics, headers } = this;
    for (const update of updates) {
      const value = OUTPUTS.coefficients.encode(update, headers.coefficients);
      outbox.add(topics.coefficients, keyOf(update.cohort, update.group), value);
    }
    for (const { key, value } of imputed) {
      outbox.add(topics.imputed, key, value && OUTPUTS.imputed.encode(value, headers.imputed));
    }
    for (const letter of deadLetters) this.addDeadLetter(outbox, letter);
  }

  /** Keyed by source partition, which keeps their order and names no patient. */
  addDeadLetter(outbox: Parcels, letter: DeadLetter): void {
    const key = keyOf(letter.source.topic, String(letter.source.partition));
    outbox.add(
      this.topics["dead-letters"],
      key,
      OUTPUTS["dead-letters"].encode(letter, this.headers["dead-letters"]),
    );
  }
}
