import { Unusable } from "../../facts/dead-letter.js";
import { pause } from "../pause.js";
import type { Lookup, Registry } from "./client.js";
import type { SchemaName } from "./framing.js";
import type { Registered } from "./references.js";

const MOST_CACHED_SCHEMAS = 10_000;
/** A replica of the registry may hear of a schema this long after a message that uses it was written. */
const REPLICA_LAG_MS = 5000;
const ASK_AGAIN_MS = 500;
/** A registry's ids are below this number, so ids from here on can stand for GUIDs and for Apicurio's ids. */
const FIRST_ALIAS = 2 ** 31;
/** If this many messages have forbidden schemas and none has an allowed one, the user lacks a permission. */
const MOST_FORBIDDEN = 100;

export interface WriterSchema {
  readonly type: "avro" | "json";
  /** The id by which the decoder asks for the schema's text. */
  readonly id: number;
}

const ABSENT = new Unusable("unknown_schema", "The message names a schema that the registry does not know");
const FORBIDDEN = new Unusable(
  "unknown_schema",
  "The message names a schema that the registry does not know, or does not let this user read (HTTP 403)",
);
const ENCRYPTED = new Unusable(
  "unsupported",
  "The registry's rules encrypt a field that the source reads, and sprime cannot decrypt it",
);
const FOREIGN = new Unusable(
  "unknown_schema",
  "The message names its schema by an id of Apicurio's. Let kafka.schemaRegistry's URL end in /apis/ccompat/v6 or v7, or give the producer " +
    "apicurio.registry.headers.enabled=false, apicurio.registry.as-confluent=true and apicurio.registry.use-id=contentId",
);
const AMBIGUOUS = new Unusable(
  "unknown_schema",
  "The message's id of eight bytes names one schema as Apicurio's global id, and another as its content id. Give the producer apicurio.registry.headers.enabled=true",
);
const PROBLEMS = { absent: ABSENT, forbidden: FORBIDDEN, foreign: FOREIGN, ambiguous: AMBIGUOUS };

export function isAbsent(schema: WriterSchema | Unusable): boolean {
  return schema === ABSENT || schema === FOREIGN || schema === AMBIGUOUS;
}

/** One source's writer schemas. Each source has its own, as an id holds only within its context. */
export class SchemaCache {
  private readonly entries = new Map<SchemaName, { schema: WriterSchema | Unusable; until: number }>();
  private readonly texts = new Map<number, string>();
  private nextAlias = FIRST_ALIAS;
  private forbidden = 0;
  private hasRead = false;

  constructor(
    private readonly registry: Registry,
    private readonly topic: string,
    private readonly readsEncrypted: (registered: Registered) => boolean,
  ) {}

  textOf(id: number): string | undefined {
    return this.texts.get(id);
  }

  /** The cached schema, or undefined where the registry must be asked. */
  known(name: SchemaName): WriterSchema | Unusable | undefined {
    const entry = this.entries.get(name);
    return entry && (entry.until === Infinity || entry.until > Date.now()) ? entry.schema : undefined;
  }

  /** `readAt` is when the message was fetched. Only an answer well after that proves a schema absent. */
  async fetch(
    name: SchemaName,
    part: "key" | "value",
    readAt: number,
    signal: AbortSignal,
  ): Promise<WriterSchema | Unusable> {
    if (typeof name === "number" && name >= FIRST_ALIAS) return ABSENT;
    const ask = (): Promise<Lookup> => this.registry.schema(name, `${this.topic}-${part}`, signal);
    let found = await ask();
    while ((found === "absent" || found === "forbidden") && !this.entries.has(name)) {
      const isLastTry = Date.now() >= readAt + REPLICA_LAG_MS;
      if (!isLastTry) await pause(ASK_AGAIN_MS, signal);
      found = await ask();
      if (isLastTry) break;
    }
    if (this.entries.size >= MOST_CACHED_SCHEMAS) {
      this.entries.clear();
      this.texts.clear();
    }
    const isMissing = found === "absent" || found === "forbidden";
    const schema = this.toWriterSchema(name, found);
    this.entries.set(name, { schema, until: isMissing ? Date.now() + ASK_AGAIN_MS : Infinity });
    return schema;
  }

  /** Counts a value that became a dead letter for its schema, and throws once that looks like a missing permission. */
  noteRefused(problem: Unusable): void {
    if (problem !== FORBIDDEN || this.hasRead || ++this.forbidden < MOST_FORBIDDEN) return;
    throw this.registry.forbidden(`read the schemas of topic ${this.topic}`);
  }

  private toWriterSchema(name: SchemaName, found: Lookup): WriterSchema | Unusable {
    if (typeof found === "string") return PROBLEMS[found];
    this.hasRead = true;
    if (this.readsEncrypted(found)) return ENCRYPTED;
    const id = typeof name === "number" ? name : this.nextAlias++;
    const { schemaType = "AVRO", schema } = found;
    if (schemaType === "JSON") return { type: "json", id };
    if (schemaType !== "AVRO")
      return new Unusable("unknown_schema", "The message's schema is neither Avro nor JSON Schema");
    this.texts.set(id, schema);
    return { type: "avro", id };
  }
}
