import { readFileSync } from "node:fs";
import type { Config } from "../config/schema.js";
import type { SourceConfig } from "../config/sections/source-schema.js";
import { UsageError } from "../errors.js";
import { Unusable } from "../facts/dead-letter.js";
import type { FactSink } from "../facts/sink.js";
import { AvroMessages } from "../formats/avro/wire.js";
import { fileSize } from "./bytes.js";
import { listInputs, type PickedSource } from "./sources/inputs.js";
import { openInputs } from "./sources/open-inputs.js";

export { pickSource } from "./sources/inputs.js";

export interface ReadFactsOptions {
  readonly onProgress?: (bytesDone: number, bytesTotal: number) => void;
  /** Called for each file, with the topic of the source that it is read as. */
  readonly onFile?: (path: string, topic: string) => void;
  /** Awaited after each batch of up to a thousand messages. */
  readonly afterChunk?: () => Promise<void>;
  /** Called with each notice on how a file was read. By default, notices go to standard error. */
  readonly onNotice?: (notice: string) => void;
}

export function printNotice(notice: string): void {
  process.stderr.write(`Note: ${notice}\n`);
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

/** Streams files and folders into the sink, in the order given. `TOPIC=FILE` picks the source of one. */
export async function readFacts(
  paths: readonly string[],
  config: Config,
  source: PickedSource,
  sink: FactSink,
  { onProgress, onFile, afterChunk, onNotice = printNotice }: ReadFactsOptions = {},
): Promise<void> {
  const inputs = listInputs(paths, config, source, onNotice);
  for (const input of inputs) onFile?.(input.path, input.source.topic);
  const bytesTotal = inputs.reduce((sum, { path }) => sum + (fileSize(path) ?? 0), 0);
  let [bytesDone, position] = [0, 0];
  const onRead = (bytes: number): void => {
    bytesDone = Math.min(bytesDone + bytes, bytesTotal);
  };
  for await (const { file } of openInputs(inputs, config, { onRead, onNotice }, (letter) =>
    sink.deadLetter(letter),
  )) {
    for await (const batch of file.batches) {
      for (const entry of batch) file.decode(entry, position++, sink);
      onProgress?.(bytesDone, bytesTotal);
      await afterChunk?.();
    }
  }
}
