import type { Config } from "../../config/schema.js";
import type { SourceConfig } from "../../config/source-schema.js";
import type { FactSink } from "../../facts/sink.js";
import { createDecoder, type Decoder } from "../../formats/decoder.js";
import type { Delivery } from "../client/reader.js";
import type { Registry } from "../registry/client.js";
import { SchemaCache } from "../registry/schema-cache.js";

/** Each source topic's decoder, and the writer schemas that they need. */
export class Sources {
  private readonly decoders = new Map<string, Decoder>();
  private readonly schemas: SchemaCache | null;

  constructor(config: Config, registry: Registry | null, avroSchemasOf: (source: SourceConfig) => string[]) {
    const schemas = registry && new SchemaCache(registry);
    this.schemas = schemas;
    for (const source of config.sources) {
      const schemaById = schemas ? (id: number) => schemas.get(id) : undefined;
      const options = { schemaById, avroSchemas: avroSchemasOf(source), now: Date.now };
      this.decoders.set(source.topic, createDecoder(config, source, options));
    }
  }

  watchFields(warn: (topic: string, warning: string) => void): void {
    for (const [topic, { rows }] of this.decoders) rows?.watchFields((warning) => warn(topic, warning));
  }

  async decode(
    { topic, partition, messages }: Delivery,
    sink: FactSink,
    stopping: AbortSignal,
  ): Promise<void> {
    await this.schemas?.fetchFor(messages, stopping);
    const decoder = this.decoders.get(topic)!;
    for (const { offset, timestamp, key, value, unreadable } of messages) {
      const origin = { topic, partition, offset, file: null, line: null };
      const message = { key, value, origin, sent: timestamp, position: offset };
      if (unreadable) decoder.decodeBroken(unreadable, message, () => value, sink);
      else decoder.decode(message, sink);
    }
  }
}
