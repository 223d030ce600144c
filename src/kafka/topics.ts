import type { Config } from "../config/schema.js";
import { SprimeError } from "../errors.js";
import { createTopic, topicSettings } from "./client/admin.js";
import type { Connection } from "./client/connection.js";
import type { Topic } from "./client/parcels.js";
import { kafkaOf } from "./settings.js";
import { ROLES, type Role, TOPIC_SETTINGS, topicFault, topicName, topicWarnings } from "./topic-rules.js";

export type Topics = Readonly<Record<Role, Topic>>;

export interface TopicSurvey {
  readonly existing: Partial<Topics>;
  readonly faults: string[];
  readonly warnings: string[];
}

/** Judges those of the node's topics that exist, and changes nothing. */
export async function surveyTopics(connection: Connection, config: Config): Promise<TopicSurvey> {
  const counts = await connection.partitionCounts(ROLES.map((role) => topicName(config.name, role)));
  const existing: Partial<Record<Role, Topic>> = {};
  const faults: string[] = [];
  const warnings: string[] = [];
  for (const role of ROLES) {
    const name = topicName(config.name, role);
    const partitions = counts.get(name);
    if (!partitions) continue;
    existing[role] = { name, partitions };
    const settings = await topicSettings(connection, name);
    const fault = topicFault(role, settings);
    if (fault) faults.push(`Topic ${name} ${fault}`);
    else warnings.push(...topicWarnings(role, settings).map((warning) => `Topic ${name} ${warning}`));
  }
  const { facts, state } = existing;
  if (facts && state && facts.partitions !== state.partitions) {
    const sizes = `${facts.name} has ${facts.partitions} partitions and ${state.name} has ${state.partitions}`;
    faults.push(`Topic ${sizes}. They must have the same number`);
  }
  return { existing, faults, warnings };
}

/** Creates what is missing, unless a topic that exists is wrong. */
export async function ensureTopics(
  connection: Connection,
  config: Config,
  warn: (message: string) => void,
): Promise<Topics> {
  const { existing, faults, warnings } = await surveyTopics(connection, config);
  if (faults.length > 0) throw new SprimeError(faults.join("\n"));
  for (const warning of warnings) warn(warning);
  const { partitions: configured, replicationFactor } = kafkaOf(config);
  const topics: Partial<Record<Role, Topic>> = { ...existing };
  for (const role of ROLES) {
    if (topics[role]) continue;
    const twin = role === "facts" || role === "state" ? (topics.facts ?? topics.state) : undefined;
    const name = topicName(config.name, role);
    const wanted = { name, partitions: twin?.partitions ?? configured, replicationFactor };
    topics[role] = {
      name,
      partitions: await createTopic(connection, { ...wanted, settings: TOPIC_SETTINGS[role] }),
    };
  }
  return topics as Topics;
}
