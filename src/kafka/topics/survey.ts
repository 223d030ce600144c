import type { Config } from "../../config/schema.js";
import { topicSettings } from "../client/admin.js";
import type { TopicDescription } from "../client/cluster.js";
import type { Connection } from "../client/connection.js";
import { ROLES, type Role, replicationWarnings, topicFault, topicName, topicWarnings } from "./rules.js";

export interface OwnTopic extends TopicDescription {
  /** Its `max.message.bytes`. */
  readonly maxBytes: number | undefined;
}

export type Topics = Readonly<Record<Role, OwnTopic>>;

export interface TopicSurvey {
  readonly existing: Partial<Topics>;
  readonly faults: string[];
  readonly warnings: string[];
}

/** Judges those of the node's topics that exist, and changes nothing. */
export async function surveyTopics(connection: Connection, config: Config): Promise<TopicSurvey> {
  const found = await connection.describe(ROLES.map((role) => topicName(config.name, role)));
  const existing: Partial<Record<Role, OwnTopic>> = {};
  const faults: string[] = [];
  const warnings: string[] = [];
  for (const role of ROLES) {
    const topic = found.get(topicName(config.name, role));
    if (!topic) continue;
    const settings = await topicSettings(connection, topic.name);
    existing[role] = { ...topic, maxBytes: Number(settings.get("max.message.bytes")) || undefined };
    const fault = topicFault(role, settings);
    const doubts = [
      ...topicWarnings(role, settings),
      ...replicationWarnings(topic.replicas, connection.cluster.brokers.length, settings),
    ];
    if (fault) faults.push(`Topic ${topic.name} ${fault}`);
    else warnings.push(...doubts.map((warning) => `Topic ${topic.name} ${warning}`));
  }
  const { facts, state } = existing;
  if (facts && state && facts.partitions !== state.partitions) {
    const sizes = `${facts.name} has ${facts.partitions} partitions and ${state.name} has ${state.partitions}`;
    faults.push(`Topic ${sizes}. They must have the same number`);
  }
  return { existing, faults, warnings };
}
