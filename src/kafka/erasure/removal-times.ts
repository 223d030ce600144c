import { topicSettings } from "../client/admin.js";
import type { Connection } from "../client/connection.js";
import { isFailure } from "../client/failure.js";

/**
 * A delay this long counts as unset. Kafka's default for one is the largest long, and no real delay comes
 * near.
 */
const UNBOUNDED_MS = 1e14;

/** How long Kafka may keep a patient's bytes in a topic, from now. Infinity where its settings give no bound. */
export interface RemovalTimes {
  readonly valuesMs: number;
  /** A tombstone's key holds the identifier, and outlives the values. */
  readonly keysMs: number;
}

/** Null if this user may not read the topic's settings, or the topic does not exist. */
export async function removalTimes(
  connection: Connection,
  topic: string,
  hasTombstones: boolean,
): Promise<RemovalTimes | null> {
  let settings: ReadonlyMap<string, string>;
  try {
    if (!(await connection.describe([topic])).has(topic)) return null;
    settings = await topicSettings(connection, topic);
  } catch (error) {
    if (isFailure(error, "TOPIC_AUTHORIZATION_FAILED")) return null;
    throw error;
  }
  const delay = (key: string): number => {
    const ms = Number(settings.get(key));
    return ms >= 0 && ms < UNBOUNDED_MS ? ms : Infinity;
  };
  const policy = settings.get("cleanup.policy") ?? "delete";
  // Kafka never cleans the segment in use, so a segment's age is part of each bound.
  const expiry = policy.includes("delete") ? delay("segment.ms") + delay("retention.ms") : Infinity;
  const isCompacted = hasTombstones && policy.includes("compact");
  const compaction = isCompacted ? delay("segment.ms") + delay("max.compaction.lag.ms") : Infinity;
  return {
    valuesMs: Math.min(expiry, compaction),
    keysMs: Math.min(expiry, compaction + delay("delete.retention.ms")),
  };
}
