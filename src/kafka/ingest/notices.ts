/** What the ingest thread and the main thread tell each other. */
import type { Config } from "../../config/schema.js";
import type { Member } from "../client/protocol/group-offsets.js";
import type { Place } from "../client/requests.js";
import type { SchemaIds } from "../output-writer.js";
import type { Topics } from "../topics/survey.js";
import type { HeldCount } from "./held-counter.js";

export interface IngestSetup {
  readonly config: Config;
  readonly topics: Topics;
  readonly schemaIds: SchemaIds | null;
  /** The texts of each source's `avroSchemas`. */
  readonly avroSchemas: readonly string[][];
}

export interface IngestAssignment {
  readonly member: Member;
  readonly places: readonly Place[];
  /** The source partitions of other nodes. */
  readonly elsewhere: readonly Place[];
}

export type IngestOrder =
  | { readonly start: IngestAssignment }
  | { readonly stopWithinMs: number | undefined }
  | { readonly alive: Member };

export type Service = "broker" | "registry";

export type IngestNotice =
  | { kind: "log"; level: "warn" | "error"; topic: string; message: string }
  | { kind: "counts"; counts: HeldCount[] }
  /** Null once the partition is no longer this node's. */
  | { kind: "lag"; lags: (Place & { messages: number | null })[] }
  | { kind: "trouble"; service: Service; request: number; type: string; message: string; forMs: number }
  | { kind: "over"; service: Service; request: number }
  | { kind: "setback"; cause: string }
  | { kind: "fatal"; message: string; isUsage: boolean }
  | { kind: "loaded" }
  | { kind: "ended" };

export interface IngestContext extends Pick<IngestSetup, "config" | "topics"> {
  tell(notice: IngestNotice): void;
}
