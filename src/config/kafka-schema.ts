import { z } from "zod";
import { positiveDuration } from "./duration.js";

const password = {
  password: z.string().optional().describe("The password. Read it from the environment"),
  passwordFile: z.string().optional().describe("A file that holds the password"),
};

const tls = {
  caFile: z.string().optional().describe("PEM file of the authorities to trust"),
  certFile: z.string().optional().describe("PEM file of the client's certificate, for mutual TLS"),
  keyFile: z.string().optional().describe("PEM file of the client's key, for mutual TLS"),
};

export const kafkaSchema = z.strictObject({
  brokers: z
    .array(z.string().regex(/^[^\s/@]+:\d+$/, "expected host:port"))
    .min(1)
    .describe("Bootstrap brokers"),
  ssl: z
    .union([z.boolean(), z.strictObject(tls)])
    .default(false)
    .describe("TLS to the brokers; `true` trusts the system's authorities"),
  sasl: z
    .strictObject({
      mechanism: z.enum(["plain", "scram-sha-256", "scram-sha-512"]).describe("SASL mechanism"),
      username: z.string().describe("SASL user"),
      ...password,
    })
    .optional()
    .describe("Authentication to the brokers"),
  schemaRegistry: z
    .union([
      z.url().transform((url) => ({ url })),
      z.strictObject({
        url: z.url().describe("Base URL of Confluent's API"),
        username: z.string().optional().describe("User for basic authentication"),
        ...password,
        ...tls,
      }),
    ])
    .optional()
    .describe("A Schema Registry, by its URL or in full. Outputs then use Confluent's wire format"),
  partitions: z.int().min(1).default(6).describe("Partitions of the topics that the node creates"),
  replicationFactor: z.int().min(1).optional().describe("Of those topics; the broker's default if left out"),
  sessionTimeout: positiveDuration.prefault("30s").describe("How long a silent node keeps its partitions"),
});

export type KafkaConfig = z.output<typeof kafkaSchema>;
