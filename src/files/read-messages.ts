import type { Config } from "../config/schema.js";
import type { SourceConfig } from "../config/sections/source-schema.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import type { FactSink, IngestCounter } from "../facts/sink.js";
import { bytesOf, type Entry, toJsonBytes } from "./entry.js";
import type { Input } from "./sources/inputs.js";
import { openInputs } from "./sources/open-inputs.js";
import type { SourceFile } from "./sources/source-file.js";
import { respell } from "./text/respell.js";

export interface OutgoingBatch {
  readonly topic: string;
  readonly messages: { readonly key: string | null; readonly value: Buffer | null }[];
}

export interface ReadMessagesOptions {
  readonly onNotice: (notice: string) => void;
  /** Is called for each message that is not sent. */
  readonly onDeadLetter: (letter: DeadLetter) => void;
}

const ignore = (): void => {};
const UNCOUNTED: IngestCounter = { message: ignore, rejected: ignore, censored: ignore, unknownCode: ignore };

/**
 * A table's row and an Avro record become JSON. HL7 is sent as it is, and so is JSON unless its numbers or
 * dates must be respelt by the decimal mark or date order that the file showed.
 */
function bytesToSend(entry: Entry, file: SourceFile, source: SourceConfig): Buffer | null {
  if (entry.kind === "hl7" || entry.kind === "broken") return bytesOf(entry);
  const settled = {
    decimal: source.decimal ? undefined : file.conventions.decimal,
    dateOrder: source.dateOrder ? undefined : file.conventions.dateOrder,
  };
  const data =
    entry.kind === "data"
      ? entry.data
      : Object.fromEntries(
          file.columns.flatMap((name, at) =>
            name ? [[name, entry.cells[at] === "" ? null : entry.cells[at]]] : [],
          ),
        );
  if (settled.decimal || settled.dateOrder) return toJsonBytes(respell(data, file.survey, settled));
  return entry.kind === "data" ? bytesOf(entry) : Buffer.from(JSON.stringify(data));
}

/**
 * Decodes an entry to find its patient. Also returns its dead letter, if the node could not find the same
 * fault itself.
 */
function inspectEntry(
  entry: Entry,
  file: SourceFile,
  { format }: SourceConfig,
): { key: string | null; refusal: DeadLetter | undefined } {
  const letters: DeadLetter[] = [];
  const patients: string[] = [];
  const sink: FactSink = {
    fact: (fact) => void (fact.kind !== "deletion" && patients.push(fact.patient)),
    deadLetter: (letter) => void letters.push(letter),
    counter: UNCOUNTED,
  };
  file.decode(entry, 0, sink);
  const [letter] = letters;
  const isUnsendable = entry.kind === "broken" && (file.kind !== "json" || letter?.code === "too_large");
  // On Kafka, a result with no time would take the time of its sending.
  const isTimeless = letter?.code === "no_time" && format !== "record" && patients.length === 0;
  return { key: patients.at(-1) ?? null, refusal: isUnsendable || isTimeless ? letter : undefined };
}

/**
 * Turns files into the messages from which a node reads the same facts as a replay. They are keyed by
 * patient, so that each patient's messages keep their order. An unusable message is sent too, for the node to
 * make its dead letter, unless the node would not see what is wrong with it.
 */
export async function* readMessages(
  inputs: readonly Input[],
  config: Config,
  { onNotice, onDeadLetter }: ReadMessagesOptions,
): AsyncGenerator<OutgoingBatch, void> {
  // The source topic holds identifiers as they are, and its keys must match those of other producers.
  const plain = { ...config, pseudonymize: undefined, futureTolerance: null };
  const refuse = (letter: DeadLetter): void =>
    onDeadLetter(config.pseudonymize ? { ...letter, payload: null, truncated: false } : letter);
  for await (const { input, file } of openInputs(
    inputs,
    plain,
    { onNotice, keepsAllColumns: true },
    refuse,
  )) {
    for await (const batch of file.batches) {
      const messages: OutgoingBatch["messages"] = [];
      for (const entry of batch) {
        const { key, refusal } = inspectEntry(entry, file, input.source);
        if (refusal) refuse(refusal);
        else messages.push({ key, value: bytesToSend(entry, file, input.source) });
      }
      if (messages.length > 0) yield { topic: input.source.topic, messages };
    }
  }
}
