import type { Config } from "../config/schema.js";
import { SprimeError } from "../errors.js";
import { Connection } from "./client/connection.js";
import { missingFeatures, serviceNotes, transactionFault } from "./cluster-features.js";
import { Registry } from "./registry/client.js";
import { readsEncrypted } from "./registry/encryption.js";
import { kafkaOf } from "./settings.js";
import { validateCreation } from "./topics/create.js";
import { isOptional, topicName } from "./topics/rules.js";
import { surveyTopics } from "./topics/survey.js";

export interface Finding {
  readonly ok: boolean;
  readonly message: string;
}

/** Tries the broker, the topics and the registry, and changes none of them. */
export async function probeConnections(config: Config): Promise<Finding[]> {
  const { schemaRegistry } = kafkaOf(config);
  const probes = [
    probeBroker(config),
    ...(schemaRegistry ? [probeRegistry(config, new Registry(schemaRegistry))] : []),
  ];
  return (await Promise.all(probes.map((probe) => probe.catch(asFinding)))).flat();
}

const good = (message: string): Finding => ({ ok: true, message });
const bad = (message: string): Finding => ({ ok: false, message });

async function probeBroker(config: Config): Promise<Finding[]> {
  const kafka = kafkaOf(config);
  const connection = new Connection(kafka);
  try {
    const lacked = await missingFeatures(connection);
    const opening = [`Reached Kafka at ${kafka.brokers.join(", ")}`, ...serviceNotes(kafka.brokers)].map(
      good,
    );
    const topics = await probeTopics(connection, config).catch(asFinding);
    const fault = lacked.length > 0 ? null : await transactionFault(connection, config.name);
    return [...opening, ...lacked.map(bad), ...(fault ? [bad(fault)] : []), ...topics];
  } finally {
    connection.close();
  }
}

async function probeTopics(connection: Connection, config: Config): Promise<Finding[]> {
  const counts = await connection.partitionCounts(config.sources.map(({ topic }) => topic));
  const { missing, faults, warnings } = await surveyTopics(connection, config);
  const findings = [
    ...config.sources.map(({ topic }) =>
      counts.has(topic)
        ? good(`Source topic ${topic} has ${counts.get(topic)} partitions`)
        : bad(`Source topic ${topic} does not exist`),
    ),
    ...faults.map(bad),
    ...warnings.map(good),
  ];
  const creatable: string[] = [];
  for (const role of missing) {
    try {
      await validateCreation(connection, config, role, (warning) => findings.push(good(warning)));
      creatable.push(topicName(config.name, role));
    } catch (error) {
      const [{ message }] = asFinding(error);
      findings.push(
        isOptional(role) ? good(`${message}. The node would go on without that topic`) : bad(message),
      );
    }
  }
  if (creatable.length > 0) findings.push(good(`The node will create ${creatable.join(", ")}`));
  if (missing.length + faults.length === 0) findings.push(good(`The topics ${config.name}.* are in order`));
  return findings;
}

function asFinding(error: unknown): [Finding] {
  if (error instanceof SprimeError) return [bad(error.message)];
  throw error;
}

/** Asks for the node's own subject. Even the answer that there is none shows that the URL is a registry's. */
async function probeRegistry(config: Config, registry: Registry): Promise<Finding[]> {
  const { signal } = new AbortController();
  const own = `${topicName(config.name, "coefficients")}-value`;
  if ((await registry.latest(own, signal)) === "forbidden") throw registry.forbidden(`read ${own}`);
  const findings = [{ ok: true, message: `Reached the Schema Registry at ${registry.url}` }];
  for (const source of config.sources) {
    const subject = `${source.topic}-value`;
    const found = await registry.latest(subject, signal);
    if (found === "forbidden") {
      findings.push({
        ok: true,
        message: `This user may not read ${subject}, which matters if the source uses the registry`,
      });
    } else if (typeof found !== "string" && readsEncrypted(found, config, source)) {
      findings.push({ ok: false, message: `Subject ${subject} encrypts a field that the source reads` });
    }
  }
  return findings;
}
