import type { Config } from "../config/schema.js";
import { SprimeError } from "../errors.js";
import { Connection } from "./client/connection.js";
import { Registry } from "./registry/client.js";
import { readsEncrypted } from "./registry/encryption.js";
import { kafkaOf } from "./settings.js";
import { topicName } from "./topics/rules.js";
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
  const findings = probes.map((probe) =>
    probe.catch((error: unknown) => {
      if (error instanceof SprimeError) return [{ ok: false, message: error.message }];
      throw error;
    }),
  );
  return (await Promise.all(findings)).flat();
}

async function probeBroker(config: Config): Promise<Finding[]> {
  const kafka = kafkaOf(config);
  const connection = new Connection(kafka);
  try {
    const counts = await connection.partitionCounts(config.sources.map(({ topic }) => topic));
    const { missing: roles, faults, warnings } = await surveyTopics(connection, config);
    const missing = roles.map((role) => topicName(config.name, role));
    const good = [...warnings];
    if (missing.length > 0) good.push(`The node will create ${missing.join(", ")}`);
    else if (faults.length === 0) good.push(`The topics ${config.name}.* are in order`);
    return [
      { ok: true, message: `Reached Kafka at ${kafka.brokers.join(", ")}` },
      ...config.sources.map(({ topic }) => ({
        ok: counts.has(topic),
        message: `Source topic ${topic} ${counts.has(topic) ? `has ${counts.get(topic)} partitions` : "does not exist"}`,
      })),
      ...faults.map((message) => ({ ok: false, message })),
      ...good.map((message) => ({ ok: true, message })),
    ];
  } finally {
    connection.close();
  }
}

/** Whether or not it has a subject, only a registry gives a registry's answer. */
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
