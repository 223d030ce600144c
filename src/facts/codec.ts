import type { Config } from "../config/schema.js";
import { AvroReader } from "./binary/reader.js";
import { AvroWriter } from "./binary/writer.js";
import { ContentCodec, readText } from "./content-codec.js";
import { type Content, type Fact, type Measurement, type Origin, type Progress, withdrawal } from "./fact.js";
import { FORMAT_VERSION, readVersioned } from "./format-version.js";

export interface CohortFacts {
  readonly cohorts: readonly string[];
  readonly facts: readonly Fact[];
  /** True for the facts of messages that a backfill has read again. */
  readonly isReread?: boolean;
}

export type FactsMessage = CohortFacts | { readonly progress: Progress };

const KINDS: readonly Fact["kind"][] = ["measurement", "deletion", "erasure", "merge"];
const NO_FACTS: CohortFacts = { cohorts: [], facts: [] };

const writer = new AvroWriter();
let unpacked = Buffer.alloc(0);
let unpacker = new AvroReader(unpacked);

function authoritiesIn(fact: Exclude<Fact, Measurement>): string[] {
  if (fact.kind === "deletion") return [];
  return [fact.authority ?? "", (fact.kind === "merge" && fact.survivorAuthority) || ""];
}

function contentOf(fact: Exclude<Fact, Measurement>): Content {
  const time = (fact.kind === "erasure" ? fact.datedBefore : null) ?? null;
  return { ...withdrawal(fact, authoritiesIn(fact)), time };
}

/** Facts to the bytes of schemas/internal/facts.avsc, and back. */
export class FactCodec {
  private readonly contents: ContentCodec;

  constructor(config: Pick<Config, "variables">) {
    this.contents = new ContentCodec(config);
  }

  encode(message: FactsMessage): Buffer {
    const { cohorts, facts, isReread } = "progress" in message ? NO_FACTS : message;
    writer.begin().byte(FORMAT_VERSION);
    writer.texts(cohorts);
    writer.count(facts.length);
    for (const fact of facts) this.writeFact(fact);
    writer.byte(0);
    writer.optionalText("progress" in message ? JSON.stringify(message.progress) : null);
    writer.byte(isReread ? 1 : 0);
    return writer.take();
  }

  decode(bytes: Buffer): FactsMessage {
    return readVersioned("facts topic", bytes, (body) => {
      const reader = new AvroReader(body);
      const cohorts = reader.items(readText);
      const facts = reader.items(() => this.readFact(reader));
      const progress = reader.optionalText();
      // Formats 1 and 2 end here.
      const isReread = bytes[0]! > 2 && reader.int() !== 0;
      if (reader.at !== body.length) throw new RangeError("Bytes are left over");
      if (progress !== null) return { progress: JSON.parse(progress) };
      return isReread ? { cohorts, facts, isReread } : { cohorts, facts };
    });
  }

  /**
   * Encodes a fact as a Latin-1 string of bytes, which takes a fraction of the memory of an object or a small
   * buffer.
   */
  pack(content: Content): string {
    this.contents.write(writer.begin(), content);
    return writer.takeLatin1();
  }

  unpack(packed: string, into: Content[]): void {
    if (packed.length > unpacked.length) {
      unpacked = Buffer.alloc(2 * packed.length);
      unpacker = new AvroReader(unpacked);
    }
    const length = unpacked.write(packed, "latin1");
    for (unpacker.at = 0; unpacker.at < length; ) into.push(this.contents.read(unpacker));
    if (unpacker.at > length) throw new RangeError("Stored facts end early");
  }

  private writeFact(fact: Fact): void {
    const { topic, partition, offset, file, line } = fact.origin;
    writer.int(KINDS.indexOf(fact.kind));
    writer.optionalText(topic);
    writer.optionalLong(partition);
    writer.optionalLong(offset);
    writer.optionalText(file);
    writer.optionalLong(line);
    writer.text(fact.kind === "deletion" ? fact.id : fact.patient);
    writer.optionalText(
      fact.kind === "merge" ? fact.survivor : fact.kind === "erasure" ? (fact.retiredAs ?? null) : null,
    );
    this.contents.write(writer, fact.kind === "measurement" ? fact : contentOf(fact));
  }

  private readFact(reader: AvroReader): Fact {
    const kind = reader.symbol(KINDS);
    const origin: Origin = {
      topic: reader.optionalText(),
      partition: reader.optionalLong(),
      offset: reader.optionalLong(),
      file: reader.optionalText(),
      line: reader.optionalLong(),
    };
    const patient = reader.text();
    const survivor = reader.optionalText();
    const {
      issued,
      sent,
      position,
      known,
      encounter,
      labels,
      time,
      dateOnly,
      ids,
      code,
      status,
      variables,
      values,
      details,
    } = this.contents.read(reader);
    if (kind === "deletion") return { kind, origin, issued, sent, position, known, id: patient };
    if (kind !== "measurement") {
      const change = { origin, issued, sent, position, known, patient, authority: ids[0] || undefined };
      if (kind === "erasure")
        return { kind, ...change, retiredAs: survivor ?? undefined, datedBefore: time ?? undefined };
      return { kind, ...change, survivor: survivor!, survivorAuthority: ids[1] || undefined };
    }
    return {
      kind,
      origin,
      patient,
      issued,
      sent,
      position,
      known,
      encounter,
      labels,
      time,
      dateOnly,
      ids,
      code,
      status,
      variables,
      values,
      details,
    };
  }
}
