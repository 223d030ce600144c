/** What the ingest thread and the main thread tell each other. */
import type { Config } from "../../config/schema.js";
import type { Member } from "../client/protocol/group-offsets.js";
import type { TopicPartition } from "../client/requests.js";
import type { SchemaIds } from "../output-schemas.js";
import type { Topics } from "../topics/survey.js";
import type { PendingCount } from "./pending-counts.js";

export interface IngestSetup {
  readonly config: Config;
  readonly topics: Topics;
  readonly schemaIds: SchemaIds | null;
  /** The texts of each source's `avroSchemas`. */
  readonly avroSchemas: readonly string[][];
}

export interface IngestAssignment {
  readonly member: Member;
  readonly topicPartitions: readonly TopicPartition[];
  /** The source partitions of other nodes. */
  readonly remotePartitions: readonly TopicPartition[];
}

export type IngestCommand =
  | { readonly start: IngestAssignment }
  | { readonly stopWithinMs: number | undefined }
  | { readonly alive: Member };

export type Service = "broker" | "registry";

export type IngestEvent =
  | { kind: "log"; level: "info" | "warn" | "error"; topic: string; message: string }
  | { kind: "counts"; counts: PendingCount[] }
  /** `messages` is null once the partition is no longer this node's. */
  | { kind: "lag"; lags: (TopicPartition & { messages: number | null })[] }
  | { kind: "requestFailed"; service: Service; request: number; type: string; message: string; forMs: number }
  | { kind: "retriesEnded"; service: Service; request: number }
  | { kind: "restart"; cause: string }
  | { kind: "fatal"; message: string; isUsage: boolean }
  | { kind: "loaded" }
  | { kind: "ended" };

export interface IngestContext extends Pick<IngestSetup, "config" | "topics"> {
  emit(event: IngestEvent): void;
}
