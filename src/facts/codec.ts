import avsc from "avsc";
import type { Config } from "../config/schema.js";
import { variableKey } from "../config/variable-key.js";
import type { Fact, Measurement, Origin, Progress, Stamp } from "./fact.js";
import { readVersioned, versioned } from "./format-version.js";
import { schemaFile } from "./schema-file.js";

export type FactsMessage =
  { readonly cohorts: readonly string[]; readonly facts: readonly Fact[] } | { readonly progress: Progress };

/** A measurement as it is kept under its patient. */
export type Content = Omit<Measurement, "kind" | "origin" | "patient">;

interface WireFact {
  readonly kind: Fact["kind"];
  readonly origin: Origin;
  readonly patient: string;
  readonly survivor: string | null;
  readonly content: Content;
}

const registry: Record<string, avsc.Type> = {};
const messageType = avsc.Type.forSchema(JSON.parse(schemaFile("internal/facts")), { registry });
const contentType = registry["sprime.Content"]!;

let scratch = Buffer.allocUnsafeSlow(64 * 1024);

function reserve(bytes: number): void {
  if (bytes > scratch.length) scratch = Buffer.allocUnsafeSlow(2 * bytes);
}

/** Encodes into `scratch` and gives the length. Unlike `toBuffer`, it does not encode a large value twice. */
function encodeToScratch(type: avsc.Type, value: unknown): number {
  const end = type.encode(value, scratch, 0);
  if (end >= 0) return end;
  reserve(scratch.length - end);
  return type.encode(value, scratch, 0);
}

/** A withdrawal of the results with these identifiers, which is also what a bare stamp is stored as. */
export function withdrawal({ issued, sent, position }: Stamp, ids: readonly string[]): Content {
  const nothing = { encounter: null, labels: {}, time: null, code: null, variables: [], values: [] };
  return { ...nothing, issued, sent, position, ids, status: "withdrawn" };
}

/** Facts to bytes and back. Variables that the configuration no longer has are dropped on the way back. */
export class FactCodec {
  private readonly keys: readonly number[];
  private readonly indexes: ReadonlyMap<number, number>;

  constructor(config: Pick<Config, "variables">) {
    this.keys = config.variables.map(({ name }) => variableKey(name));
    this.indexes = new Map(this.keys.map((key, index) => [key, index]));
  }

  encode(message: FactsMessage): Buffer {
    const wire =
      "progress" in message
        ? { cohorts: [], facts: [], progress: JSON.stringify(message.progress) }
        : { cohorts: message.cohorts, facts: message.facts.map((fact) => this.toWire(fact)), progress: null };
    const length = encodeToScratch(messageType, wire);
    return versioned(scratch.subarray(0, length));
  }

  decode(bytes: Buffer): FactsMessage {
    return readVersioned("facts topic", bytes, (body) => {
      const { cohorts, facts, progress } = messageType.fromBuffer(body);
      if (progress !== null) return { progress: JSON.parse(progress) };
      return { cohorts, facts: facts.map((wire: WireFact) => this.fromWire(wire)) };
    });
  }

  /** Bytes as a Latin-1 string: a fraction of the memory of objects or of small buffers. */
  pack(content: Content): string {
    const length = encodeToScratch(contentType, this.keyed(content));
    return scratch.toString("latin1", 0, length);
  }

  unpack(packed: string, into: Content[]): void {
    reserve(packed.length);
    const length = scratch.write(packed, "latin1");
    for (let position = 0; position < length; ) {
      const { value, offset } = contentType.decode(scratch, position);
      if (offset < 0) throw new RangeError("stored facts end early");
      into.push(this.indexed(value));
      position = offset;
    }
  }

  private keyed(content: Content): Content {
    const { issued, sent, position, encounter, labels, time, ids, code, status, values } = content;
    const variables = content.variables.map((index) => this.keys[index]!);
    return { issued, sent, position, encounter, labels, time, ids, code, status, variables, values };
  }

  /** Changes a freshly decoded content in place. */
  private indexed(content: Content): Content {
    const variables = content.variables as number[];
    const values = content.values as number[];
    let kept = 0;
    for (let i = 0; i < variables.length; i++) {
      const index = this.indexes.get(variables[i]!);
      if (index === undefined) continue;
      variables[kept] = index;
      values[kept++] = values[i]!;
    }
    if (kept < variables.length) variables.length = values.length = kept;
    return content;
  }

  private toWire(fact: Fact): WireFact {
    return {
      kind: fact.kind,
      origin: fact.origin,
      patient: fact.kind === "deletion" ? fact.id : fact.patient,
      survivor: fact.kind === "merge" ? fact.survivor : null,
      content: fact.kind === "measurement" ? this.keyed(fact) : withdrawal(fact, []),
    };
  }

  private fromWire({ kind, origin, patient, survivor, content }: WireFact): Fact {
    const { issued, sent, position, encounter, labels, time, ids, code, status, variables, values } =
      this.indexed(content);
    if (kind === "deletion") return { kind, origin, issued, sent, position, id: patient };
    if (kind === "erasure") return { kind, origin, issued, sent, position, patient };
    if (kind === "merge") return { kind, origin, issued, sent, position, patient, survivor: survivor! };
    return {
      kind,
      origin,
      patient,
      issued,
      sent,
      position,
      encounter,
      labels,
      time,
      ids,
      code,
      status,
      variables,
      values,
    };
  }
}
