import type { Config } from "../../config/schema.js";
import { SprimeError } from "../../errors.js";
import { createTopic, type NewTopic, requestTopic } from "../client/admin.js";
import type { Connection } from "../client/connection.js";
import { isFailure, KafkaFailure, refusal } from "../client/failure.js";
import { kafkaOf } from "../settings.js";
import {
  isOptional,
  missingAclWarning,
  type Role,
  replicationSettings,
  safeReplicas,
  TOPIC_SETTINGS,
  topicName,
} from "./rules.js";
import { surveyTopics, type TopicSurvey, type Topics } from "./survey.js";

const UNKNOWN_TOPIC = 3;

type Warn = (message: string) => void;

/** Creates the node's missing topics. Throws first if an existing topic is unusable. */
export async function ensureTopics(connection: Connection, config: Config, warn: Warn): Promise<Topics> {
  let survey = requireNoFaults(await surveyTopics(connection, config));
  const twin = survey.existing.facts ?? survey.existing.state;
  const created: Role[] = [];
  for (const role of survey.missing) {
    const isTwin = twin && (role === "facts" || role === "state");
    try {
      await create(connection, config, role, isTwin ? twin.partitions : kafkaOf(config).partitions, warn);
      created.push(role);
    } catch (error) {
      if (!isOptional(role) || !(error instanceof KafkaFailure) || error.remedy !== "stop") throw error;
      const isDenied = error.type.endsWith("AUTHORIZATION_FAILED");
      warn(
        isDenied
          ? missingAclWarning(config.name, role, "Create")
          : `${error.message}. The node goes on without that topic`,
      );
    }
  }
  // What the cluster made may differ from what was asked of it.
  if (created.length > 0) {
    survey = await connection.retry(async () => {
      const made = requireNoFaults(await surveyTopics(connection, config));
      if (!created.some((role) => made.missing.includes(role))) return made;
      throw refusal(UNKNOWN_TOPIC, "to describe the topics that it has just created");
    });
  }
  for (const warning of survey.warnings) warn(warning);
  return survey.existing as Topics;
}

/** Asks the cluster whether it would create a topic as the node would, and creates nothing. */
export function validateCreation(
  connection: Connection,
  config: Config,
  role: Role,
  warn: Warn,
): Promise<void> {
  const validate = (to: Connection, topic: NewTopic): Promise<void> => requestTopic(to, topic, true);
  return create(connection, config, role, kafkaOf(config).partitions, warn, validate);
}

function requireNoFaults(survey: TopicSurvey): TopicSurvey {
  if (survey.faults.length > 0) throw new SprimeError(survey.faults.join("\n"));
  return survey;
}

/** Creates a topic. If a managed cluster refuses a setting that the user did not ask for, it tries again without it. */
async function create(
  connection: Connection,
  config: Config,
  role: Role,
  partitions: number,
  warn: Warn,
  send: (connection: Connection, topic: NewTopic) => Promise<unknown> = createTopic,
): Promise<void> {
  const { topicSettings, replicationFactor = safeReplicas(connection.cluster.brokers.length) } =
    kafkaOf(config);
  const name = topicName(config.name, role);
  const asked = { ...topicSettings.all, ...topicSettings[role] };
  const wanted = { ...TOPIC_SETTINGS[role], ...replicationSettings(replicationFactor), ...asked };
  const settings = new Map(Object.entries(wanted).filter(([, value]) => value !== null));
  for (;;) {
    try {
      const chosen = Object.fromEntries(settings) as NewTopic["settings"];
      await send(connection, { name, partitions, replicationFactor, settings: chosen });
      return;
    } catch (error) {
      if (!isFailure(error, "POLICY_VIOLATION", "INVALID_CONFIG", "INVALID_REQUEST")) throw error;
      const named = error.message.match(/[a-z]+(?:\.[a-z]+)+/g) ?? [];
      const refused = named.find((key) => settings.has(key) && !(key in asked) && key !== "cleanup.policy");
      if (
        !refused &&
        /cleanup\.policy|compact/i.test(error.message) &&
        settings.get("cleanup.policy") === "compact"
      ) {
        const cause = "The cluster lacks compacted topics, which sprime needs";
        throw new KafkaFailure(`${cause}. ${error.message}`, "stop", error.type);
      }
      if (!refused) {
        throw new KafkaFailure(
          `${error.message}. Change or drop the setting under kafka.topicSettings`,
          "stop",
          error.type,
        );
      }
      warn(
        `The cluster refuses ${refused}=${settings.get(refused)} for ${name}, which gets the cluster's own`,
      );
      settings.delete(refused);
    }
  }
}
