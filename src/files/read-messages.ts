import type { Config } from "../config/schema.js";
import type { SourceConfig } from "../config/source-schema.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import type { FactSink, IngestCounter } from "../facts/sink.js";
import { createDecoder, type Decoder } from "../formats/decoder.js";
import { bytesOf, type Entry, toJsonBytes } from "./entry.js";
import { decodeEntry, printNotice, type ReadFactsOptions } from "./read-facts.js";
import { openSourceFile, type SourceFile } from "./sources/source-file.js";
import { respell } from "./text/respell.js";

export type Outgoing =
  { readonly key: string | null; readonly value: Buffer | null } | { readonly deadLetter: DeadLetter };

const ignore = (): void => {};
const UNCOUNTED: IngestCounter = { message: ignore, rejected: ignore, censored: ignore, unknownCode: ignore };

/** A table's row and an Avro record become JSON. JSON and HL7 go as they are, unless the file settled a spelling. */
function bytesToSend(entry: Entry, file: SourceFile, decoder: Decoder, source: SourceConfig): Buffer | null {
  if (entry.kind === "hl7" || entry.kind === "broken") return bytesOf(entry);
  const settled = {
    decimal: source.decimal ? undefined : decoder.conventions.decimal,
    dateOrder: source.dateOrder ? undefined : decoder.conventions.dateOrder,
  };
  const data =
    entry.kind === "data"
      ? entry.data
      : Object.fromEntries(
          file.columns
            .map((name, at) => [name, entry.cells[at] === "" ? null : entry.cells[at]])
            .filter(([name]) => name),
        );
  if (settled.decimal || settled.dateOrder) return toJsonBytes(respell(data, file.survey, settled));
  return entry.kind === "data" ? bytesOf(entry) : toJsonBytes(data);
}

/**
 * What to send so that the node reads what replay would, keyed by patient so that each patient's
 * messages keep their order. An unusable message is sent too, for the node to make its dead letter,
 * unless the node would not see what is wrong with it.
 */
export async function* readMessages(
  path: string,
  config: Config,
  source: SourceConfig,
  { onNotice = printNotice }: Pick<ReadFactsOptions, "onNotice"> = {},
): AsyncGenerator<Outgoing[], void> {
  // The source topic holds identifiers as they are, and its keys must match those of other producers.
  const plain = { ...config, pseudonymize: undefined, futureTolerance: null };
  const decoder = createDecoder(plain, source, { now: Date.now });
  const file = await openSourceFile(path, source, decoder, { onNotice });

  const outgoing = (entry: Entry): Outgoing => {
    const letters: DeadLetter[] = [];
    const patients: string[] = [];
    const sink: FactSink = {
      fact: (fact) => void (fact.kind !== "deletion" && patients.push(fact.patient)),
      deadLetter: (letter) => void letters.push(letter),
      counter: UNCOUNTED,
    };
    decodeEntry(entry, file, 0, decoder, sink);
    const [letter] = letters;
    const isUnsendable = entry.kind === "broken" && (file.kind !== "json" || letter?.code === "too_large");
    // On Kafka, a result with no time would take the time of its sending.
    const isTimeless = letter?.code === "no_time" && source.format !== "record" && patients.length === 0;
    if (letter && (isUnsendable || isTimeless)) {
      return { deadLetter: config.pseudonymize ? { ...letter, payload: null, truncated: false } : letter };
    }
    return { key: patients.at(-1) ?? null, value: bytesToSend(entry, file, decoder, source) };
  };
  for await (const batch of file.batches) if (batch.length > 0) yield batch.map(outgoing);
}
