import { z } from "zod";
import { positiveDuration } from "../duration.js";

const password = {
  password: z.string().optional().describe("The password. Read it from the environment"),
  passwordFile: z.string().optional().describe("A file that holds the password"),
};

const tls = {
  caFile: z.string().optional().describe("PEM file of the authorities to trust"),
  certFile: z.string().optional().describe("PEM file of the client's certificate, for mutual TLS"),
  keyFile: z.string().optional().describe("PEM file of the client's key, for mutual TLS"),
};

const settings = z.record(z.string(), z.union([z.string(), z.number(), z.boolean(), z.null()])).optional();

export const kafkaSchema = z.strictObject({
  brokers: z
    .array(z.string().regex(/^[^\s/@]+:\d+$/, "expected host:port"))
    .min(1)
    .describe("Bootstrap brokers"),
  clientId: z
    .string()
    .min(1)
    .default("sprime")
    .describe("The name that the brokers' logs and quotas know it by"),
  ssl: z
    .union([z.boolean(), z.strictObject(tls)])
    .default(false)
    .describe("TLS to the brokers; `true` trusts the system's authorities"),
  sasl: z
    .strictObject({
      mechanism: z
        .enum(["plain", "scram-sha-256", "scram-sha-512", "oauthbearer"])
        .describe("SASL mechanism"),
      username: z.string().optional().describe("SASL user, for all but `oauthbearer`"),
      ...password,
      tokenEndpoint: z.url().optional().describe("For `oauthbearer`: where client credentials get a token"),
      clientId: z.string().optional().describe("The client's name at `tokenEndpoint`"),
      clientSecret: z.string().optional().describe("Its secret. Read it from the environment"),
      clientSecretFile: z.string().optional().describe("A file that holds the secret"),
      scope: z.string().optional().describe("The scope to ask for"),
      caFile: z.string().optional().describe("PEM file of the authorities to trust for `tokenEndpoint`"),
      tokenFile: z
        .string()
        .optional()
        .describe("In place of `tokenEndpoint`: a file that something else keeps a token in"),
      extensions: z
        .record(z.string().regex(/^[A-Za-z]+$/, "expected letters"), z.string())
        .optional()
        .describe("Sent with the token, such as Confluent Cloud's `logicalCluster`"),
    })
    .optional()
    .describe("Authentication to the brokers"),
  schemaRegistry: z
    .union([
      z.url().transform((url) => ({ url })),
      z.strictObject({
        url: z.url().describe("Base URL of Confluent's API"),
        context: z
          .string()
          .regex(/^[\w.-]+$/, "expected the name of a context")
          .optional()
          .describe("The schema context of the sources and the outputs"),
        username: z.string().optional().describe("User for basic authentication"),
        ...password,
        ...tls,
      }),
    ])
    .optional()
    .describe("A Schema Registry, by its URL or in full. Outputs then use Confluent's wire format"),
  partitions: z.int().min(1).default(6).describe("Partitions of the topics that the node creates"),
  replicationFactor: z
    .int()
    .min(1)
    .optional()
    .describe("Of those topics. If left out, 3 where the cluster has that many brokers"),
  topicSettings: z
    .strictObject({
      all: settings.describe("For each of them"),
      facts: settings.describe("For `NAME.facts`, over `all`"),
      state: settings.describe("For `NAME.state`"),
      coefficients: settings.describe("For `NAME.coefficients`"),
      imputed: settings.describe("For `NAME.imputed`"),
      "dead-letters": settings.describe("For `NAME.dead-letters`"),
      models: settings.describe("For `NAME.models`"),
      forecasts: settings.describe("For `NAME.forecasts`"),
      "risk-assessments": settings.describe("For `NAME.risk-assessments`"),
    })
    .default({})
    .describe(
      "Kafka's settings for the topics that the node creates, over its own. `null` leaves one to the cluster",
    ),
  sessionTimeout: positiveDuration.prefault("30s").describe("How long a silent node keeps its partitions"),
  refitTimeout: positiveDuration
    .prefault("10m")
    .describe("A refit that takes longer fails, and the last model stays"),
  acceptLostFacts: z
    .boolean()
    .default(false)
    .describe("Go on although `NAME.facts` has lost messages that were not yet applied"),
});

export type KafkaConfig = z.output<typeof kafkaSchema>;
