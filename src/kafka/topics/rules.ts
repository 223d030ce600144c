import type { Config } from "../../config/schema.js";
import { DAY_MS } from "../../config/time-units.js";

const MIB = 1 << 20;
const SAFE_REPLICAS = 3;

/** The topics without which a node does not start. */
export const ROLES = ["facts", "state", "coefficients", "imputed", "dead-letters"] as const;
/**
 * The topics that a node goes on without if it lacks the ACLs, since earlier releases needed none of them.
 */
export const OPTIONAL_ROLES = ["models", "forecasts", "risk-assessments"] as const;

export type RequiredRole = (typeof ROLES)[number];
export type OptionalRole = (typeof OPTIONAL_ROLES)[number];
export type Role = RequiredRole | OptionalRole;

/** The topics of patients' records. Whoever owns one may also let its old records expire. */
const MAY_EXPIRE: readonly Role[] = ["imputed", "forecasts", "risk-assessments"];

/** Kafka removes only closed segments, so `segment.ms` adds to the time for which data stays. */
const EXPIRING = { "cleanup.policy": "delete", "retention.ms": 7 * DAY_MS, "segment.ms": DAY_MS };
const COMPACTED = {
  "cleanup.policy": "compact",
  "max.compaction.lag.ms": DAY_MS,
  "delete.retention.ms": DAY_MS,
  "segment.ms": DAY_MS,
};
const LARGE_MESSAGES = { "max.message.bytes": 8 * MIB };

/** The settings of the topics that a node creates. The times in docs/security.md follow from them. */
export const TOPIC_SETTINGS: Readonly<Record<Role, Readonly<Record<string, string | number>>>> = {
  facts: { ...EXPIRING, ...LARGE_MESSAGES, "retention.bytes": -1 },
  // Small segments are compacted sooner, which keeps a restore short.
  state: { ...COMPACTED, ...LARGE_MESSAGES, "segment.bytes": 64 * MIB },
  coefficients: { "cleanup.policy": "delete", "retention.ms": -1, "retention.bytes": -1, ...LARGE_MESSAGES },
  imputed: COMPACTED,
  "dead-letters": EXPIRING,
  models: { "cleanup.policy": "compact", ...LARGE_MESSAGES },
  forecasts: COMPACTED,
  "risk-assessments": COMPACTED,
};

/** The topics that this configuration writes to. */
export function rolesOf({ cohorts }: Pick<Config, "cohorts">): Role[] {
  const roles: Role[] = [...ROLES, "models"];
  if (cohorts.some(({ followUp }) => followUp)) roles.push("forecasts");
  if (cohorts.some(({ fhir }) => fhir)) roles.push("risk-assessments");
  return roles;
}

export function isOptional(role: Role): role is OptionalRole {
  return OPTIONAL_ROLES.includes(role as OptionalRole);
}

/** The warning for an optional topic on which the node's user lacks an ACL. */
export function missingAclWarning(node: string, role: OptionalRole, right: string): string {
  const effect = {
    models: `Saved models go to ${topicName(node, "state")} instead, which slows each restart`,
    forecasts: "Forecasts are published only in imputed records, and no erasure reaches this topic",
    "risk-assessments": "No RiskAssessment is published, and no erasure reaches this topic",
  }[role];
  return `This user lacks the right ${right} on the topic ${topicName(node, role)}. ${effect}. Grant the ACLs in docs/security.md, and start the node again`;
}

export function topicName(node: string, role: Role): string {
  return `${node}.${role}`;
}

/** Why the node cannot use an existing topic with these settings, or null if it can. */
export function topicFault(role: Role, settings: ReadonlyMap<string, string>): string | null {
  const policy = settings.get("cleanup.policy") ?? "delete";
  const wanted = TOPIC_SETTINGS[role]["cleanup.policy"];
  if (policy === wanted || (MAY_EXPIRE.includes(role) && policy.includes("compact"))) return null;
  const harm = {
    facts: "drop facts",
    state: "drop state",
    coefficients: "drop versions",
    imputed: "keep an erased patient's records",
    "dead-letters": "drop dead letters",
    models: "drop the models that made stored forecasts",
    forecasts: "keep an erased patient's forecasts",
    "risk-assessments": "keep an erased patient's forecasts",
  }[role];
  return `has cleanup.policy=${policy}, which would ${harm}. Set cleanup.policy=${wanted}`;
}

/** Warnings about an existing topic's settings that are weaker than those the node would set. */
export function topicWarnings(role: Role, settings: ReadonlyMap<string, string>): string[] {
  const ours = TOPIC_SETTINGS[role];
  const theirs = (key: string): number => Number(settings.get(key));
  const warnings: string[] = [];
  const warn = (key: string, effect: string): number =>
    warnings.push(`has ${key}=${settings.get(key)}, so ${effect}. The node would set ${ours[key]}`);
  if (theirs("max.message.bytes") < Number(ours["max.message.bytes"])) {
    warn("max.message.bytes", "one record larger than that would stop the node");
  }
  if (theirs("max.compaction.lag.ms") > Number(ours["max.compaction.lag.ms"])) {
    warn("max.compaction.lag.ms", "an erased patient's bytes may stay longer");
  }
  if (role === "coefficients" && theirs("retention.ms") >= 0) warn("retention.ms", "older updates expire");
  if (role === "facts" && theirs("retention.bytes") >= 0) warn("retention.bytes", "a backlog may lose facts");
  if (ours === EXPIRING || role === "facts") {
    const retention = theirs("retention.ms");
    if (retention < 0 || retention > EXPIRING["retention.ms"])
      warn("retention.ms", "patient data stays longer");
  }
  return warnings;
}

/** The replication factor for new topics. On a single broker it is left to the broker's default. */
export function safeReplicas(brokers: number): number | undefined {
  return brokers > 1 ? Math.min(SAFE_REPLICAS, brokers) : undefined;
}

/** With three replicas, a write must reach two, so one broker may fail without loss or a stop. */
export function replicationSettings(replicas: number | undefined): Record<string, string | number> {
  const clean = { "unclean.leader.election.enable": "false" };
  return replicas === undefined
    ? clean
    : { ...clean, "min.insync.replicas": replicas >= SAFE_REPLICAS ? 2 : 1 };
}

/** Warnings about replication under which a broker's failure could lose records, or stop all writing. */
export function replicationWarnings(
  replicas: number,
  brokers: number,
  settings: ReadonlyMap<string, string>,
): string[] {
  const inSync = Number(settings.get("min.insync.replicas"));
  const safe = safeReplicas(brokers) ?? 1;
  const harm = "so a broker's failure may lose committed records";
  const warnings: string[] = [];
  if (replicas < safe) warnings.push(`has a replication factor of ${replicas}, ${harm}. Raise it to ${safe}`);
  if (replicas >= SAFE_REPLICAS && inSync < 2)
    warnings.push(`has min.insync.replicas=${inSync}, ${harm}. Set it to 2`);
  if (inSync > replicas) {
    warnings.push(
      `has min.insync.replicas=${inSync} and a replication factor of ${replicas}, so writes may be refused. Lower it`,
    );
  }
  if (settings.get("unclean.leader.election.enable") === "true") {
    warnings.push(`has unclean.leader.election.enable=true, ${harm}. Set it to false`);
  }
  return warnings;
}
