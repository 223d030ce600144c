import type { Config } from "../../config/schema.js";
import { mayWrite, topicSettings } from "../client/admin.js";
import type { TopicDescription } from "../client/cluster.js";
import type { Connection } from "../client/connection.js";
import { isFailure } from "../client/failure.js";
import {
  missingAclWarning,
  OPTIONAL_ROLES,
  type OptionalRole,
  type RequiredRole,
  ROLES,
  type Role,
  replicationWarnings,
  rolesOf,
  topicFault,
  topicName,
  topicWarnings,
} from "./rules.js";

export interface OwnTopic extends TopicDescription {
  /** Its `max.message.bytes`. */
  readonly maxBytes: number | undefined;
}

export type Topics = Readonly<Record<RequiredRole, OwnTopic> & Partial<Record<OptionalRole, OwnTopic>>>;

export interface TopicSurvey {
  readonly existing: Partial<Topics>;
  /** The topics that the configuration needs, and that do not exist. */
  readonly missing: Role[];
  readonly faults: string[];
  readonly warnings: string[];
}

interface FoundTopic {
  readonly topic: TopicDescription;
  readonly settings: ReadonlyMap<string, string>;
}

/**
 * Checks those of the node's topics that exist, and changes nothing. An optional topic that the configuration no
 * longer needs is still listed, so that erasures reach it.
 */
export async function surveyTopics(connection: Connection, config: Config): Promise<TopicSurvey> {
  const existing: Partial<Record<Role, OwnTopic>> = {};
  const missing: Role[] = [];
  const faults: string[] = [];
  const warnings: string[] = [];
  const needed = rolesOf(config);
  const check = (role: Role, found: FoundTopic | undefined): void => {
    if (!found && needed.includes(role)) missing.push(role);
    if (!found) return;
    const { topic, settings } = found;
    const fault = topicFault(role, settings);
    if (fault && !needed.includes(role)) return;
    existing[role] = { ...topic, maxBytes: Number(settings.get("max.message.bytes")) || undefined };
    const doubts = [
      ...topicWarnings(role, settings),
      ...replicationWarnings(topic.replicas, connection.cluster.brokers.length, settings),
    ];
    if (fault) faults.push(`Topic ${topic.name} ${fault}`);
    else warnings.push(...doubts.map((warning) => `Topic ${topic.name} ${warning}`));
  };
  const described = await connection.describe(ROLES.map((role) => topicName(config.name, role)));
  for (const role of ROLES) {
    const topic = described.get(topicName(config.name, role));
    check(role, topic && { topic, settings: await topicSettings(connection, topic.name) });
  }
  for (const role of OPTIONAL_ROLES) {
    const found = await findOptional(connection, topicName(config.name, role));
    if (typeof found !== "string") check(role, found);
    else if (needed.includes(role)) warnings.push(missingAclWarning(config.name, role, found));
  }
  const { facts, state } = existing;
  if (facts && state && facts.partitions !== state.partitions) {
    const sizes = `${facts.name} has ${facts.partitions} partitions and ${state.name} has ${state.partitions}`;
    faults.push(`Topic ${sizes}. They must have the same number`);
  }
  return { existing, missing, faults, warnings };
}

/** Gives the topic, nothing if it does not exist, or the name of the right that the user lacks on it. */
async function findOptional(connection: Connection, name: string): Promise<FoundTopic | string | undefined> {
  // Write implies Describe, and a topic that cannot be described may not exist.
  let right = "Write (and Create, unless it exists)";
  try {
    const topic = (await connection.describe([name])).get(name);
    if (!topic) return undefined;
    if (!(await mayWrite(connection, name))) return "Write";
    right = "DescribeConfigs";
    return { topic, settings: await topicSettings(connection, name) };
  } catch (error) {
    if (isFailure(error, "TOPIC_AUTHORIZATION_FAILED")) return right;
    throw error;
  }
}
