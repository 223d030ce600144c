import { createHash } from "node:crypto";
import type { Config } from "../../config/schema.js";
import { UsageError } from "../../errors.js";
import { FORMAT_VERSION } from "../../facts/format-version.js";
import type { SavedModel } from "../../model/saved-model.js";
import type { GroupMember } from "../client/consume/group.js";
import { isFailure } from "../client/failure.js";
import type { TopicPartition } from "../client/requests.js";
import { pause } from "../pause.js";
import { kafkaOf } from "../settings.js";

const ASK_AGAIN_MS = 500;
/** Added to the session timeout, to give the broker time to notice that a member has gone. */
const MARGIN_MS = 3000;

/**
 * The name of the group's protocol, which is the same for nodes that would give the same results.
 * One node's ingest feeds another's cohorts, so nodes that differ must never run together.
 */
export function protocolOf(config: Config, servedModels: ReadonlyMap<string, SavedModel>): string {
  const { kafka, http: _, logLevel: __, sources, cohorts, pseudonymize, ...rest } = config;
  const meaning = {
    ...rest,
    // A model's file counts by its content, as its path may differ from node to node.
    cohorts: cohorts.map((cohort) => ({
      ...cohort,
      serve: servedModels.get(cohort.name)?.id ?? cohort.serve,
    })),
    format: FORMAT_VERSION,
    sources: sources.map((source) => ({ ...source, avroSchemas: source.avroSchemas.length })),
    key: pseudonymize?.key,
    hasRegistry: kafka?.schemaRegistry !== undefined,
  };
  return `sprime-${createHash("sha256").update(JSON.stringify(meaning)).digest("hex").slice(0, 12)}`;
}

/**
 * Joins the group. Members with another configuration may just have been killed, so they get one session timeout
 * to drop out.
 */
export async function joinMatchingGroup(
  group: GroupMember,
  config: Config,
  partitionCounts: ReadonlyMap<string, number>,
  onWait: (detail: string) => void,
  stopping: AbortSignal,
): Promise<TopicPartition[]> {
  const others = `Group ${config.name} has nodes with another configuration or release`;
  let deadline: number | undefined;
  for (;;) {
    try {
      return await group.join(partitionCounts);
    } catch (error) {
      if (!isFailure(error, "INCONSISTENT_GROUP_PROTOCOL")) throw error;
    }
    if (deadline === undefined) onWait(`${others}. Waiting for them to stop`);
    deadline ??= performance.now() + kafkaOf(config).sessionTimeout + MARGIN_MS;
    if (performance.now() > deadline) {
      throw new UsageError(`${others}, and the two must not mix. Stop them all, then start the new ones`);
    }
    await pause(ASK_AGAIN_MS, stopping);
  }
}
