import { existsSync, readFileSync } from "node:fs";
import type { Config } from "../config/schema.js";
import type { SourceConfig } from "../config/source-schema.js";
import { UsageError } from "../errors.js";
import { Unusable } from "../facts/dead-letter.js";
import type { Origin } from "../facts/fact.js";
import type { FactSink } from "../facts/sink.js";
import { AvroMessages } from "../formats/avro/wire.js";
import { createDecoder, type Decoder } from "../formats/decoder.js";
import { fileSize } from "./bytes.js";
import { bytesOf, type Entry } from "./entry.js";
import { openSourceFile, type SourceFile } from "./sources/source-file.js";

export interface ReadFactsOptions {
  readonly onProgress?: (bytesDone: number, bytesTotal: number) => void;
  /** Awaited after each batch of up to a thousand messages. */
  readonly afterChunk?: () => Promise<void>;
  /** Takes what the user should know of how a file was read. Standard error, if left out. */
  readonly onNotice?: (notice: string) => void;
}

export function printNotice(notice: string): void {
  process.stderr.write(`Note: ${notice}\n`);
}

export function pickSource(config: Config, topic?: string): SourceConfig {
  const source = topic === undefined ? config.sources[0] : config.sources.find((one) => one.topic === topic);
  if (source) return source;
  const topics = config.sources.map((one) => one.topic).join(", ");
  throw new UsageError(`No source has the topic "${topic}". The configuration has ${topics}`);
}

/** An argument `TOPIC=FILE` reads the file as that source. A file that has such a name is just that file. */
export function pickFile(
  argument: string,
  config: Config,
  fallback: SourceConfig,
): { path: string; source: SourceConfig } {
  const [, topic, path] = /^([\w.-]+)=(.+)$/s.exec(argument) ?? [];
  if (path === undefined || existsSync(argument)) return { path: argument, source: fallback };
  return { path, source: pickSource(config, topic) };
}

export function readAvroSchemas(source: SourceConfig): string[] {
  return source.avroSchemas.map((path) => {
    try {
      const text = readFileSync(path, "utf8").replace(/^\ufeff/, "");
      new AvroMessages({ avroSchemas: [text] });
      return text;
    } catch (error) {
      const cause = error instanceof Unusable ? error.message : (error as Error).message.split("\n")[0];
      throw new UsageError(`Cannot use ${path}, one of the avroSchemas of "${source.topic}": ${cause}`);
    }
  });
}

export function originOf(file: string, { line }: Entry): Origin {
  return { topic: null, partition: null, offset: null, file, line };
}

export function decodeEntry(
  entry: Entry,
  file: SourceFile,
  position: number,
  decoder: Decoder,
  sink: FactSink,
): void {
  const delivery = { origin: originOf(file.path, entry), sent: null, position };
  const payload = (): Buffer | null => bytesOf(entry);
  if (entry.kind === "row") decoder.decodeCells(file.cellsOf(entry), delivery, payload, sink);
  else if (entry.kind === "data") decoder.decodeData(entry.data, delivery, payload, sink);
  else if (entry.kind === "hl7") decoder.decode({ ...delivery, value: entry.bytes, key: null }, sink);
  else decoder.decodeBroken(entry.problem, delivery, payload, sink);
}

/** Streams files into the sink, in the order given. Each of `paths` is `FILE`, read as `source`, or `TOPIC=FILE`. */
export async function readFacts(
  paths: readonly string[],
  config: Config,
  source: SourceConfig,
  sink: FactSink,
  { onProgress, afterChunk, onNotice = printNotice }: ReadFactsOptions = {},
): Promise<void> {
  const inputs = paths.map((argument) => pickFile(argument, config, source));
  const bytesTotal = inputs.reduce((sum, { path }) => sum + (fileSize(path) ?? 0), 0);
  let [bytesDone, position] = [0, 0];
  const onRead = (bytes: number): void => {
    bytesDone = Math.min(bytesDone + bytes, bytesTotal);
  };
  for (const input of inputs) {
    const decoder = createDecoder(config, input.source, { now: Date.now });
    const file = await openSourceFile(input.path, input.source, decoder, { onRead, onNotice });
    for await (const batch of file.batches) {
      for (const entry of batch) decodeEntry(entry, file, position++, decoder, sink);
      onProgress?.(bytesDone, bytesTotal);
      await afterChunk?.();
    }
  }
}
