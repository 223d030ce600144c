import type { Config } from "../config/schema.js";
import type { KafkaConfig } from "../config/sections/kafka-schema.js";
import { UsageError } from "../errors.js";

export function kafkaOf(config: Pick<Config, "kafka">): KafkaConfig {
  if (config.kafka) return config.kafka;
  throw new UsageError(
    "The configuration has no kafka block. Add one, such as `kafka: { brokers: [localhost:9092] }`",
  );
}
