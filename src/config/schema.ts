import { z } from "zod";
import { positiveDuration } from "./duration.js";
import { type CohortConfig, cohortSchema } from "./sections/cohort-schema.js";
import { kafkaSchema } from "./sections/kafka-schema.js";
import { sourceSchema } from "./sections/source-schema.js";
import { type Variable, variableSchema } from "./sections/variable-schema.js";

function isTimezone(timeZone: string): boolean {
  // Loading the zone tables takes tens of milliseconds, which the default need not pay.
  if (timeZone === "UTC") return true;
  try {
    return Boolean(new Intl.DateTimeFormat("en", { timeZone }));
  } catch {
    return false;
  }
}

/** The one declaration of the configuration: types, defaults, errors and the manual's page come from it. */
export const configSchema = z.strictObject({
  name: z
    .string()
    .regex(/^[\w.-]{1,200}$/, "expected letters, digits, dots, dashes and underscores")
    .describe("The consumer group, and the prefix of the node's topics"),
  kafka: kafkaSchema.optional().describe("Only the commands that use Kafka need it"),
  http: z
    .strictObject({
      host: z.string().default("127.0.0.1").describe("Address to listen on"),
      port: z.int().min(0).max(65_535).default(9464).describe("Port to listen on"),
    })
    .prefault({})
    .describe("Serves `/metrics`, `/healthz`, `/readyz` and the status page"),
  logLevel: z
    .enum(["trace", "debug", "info", "warn", "error"])
    .default("info")
    .describe("Least level logged"),
  timezone: z
    .string()
    .refine(isTimezone, "expected a time zone such as UTC or Europe/Berlin")
    .default("UTC")
    .describe("For times that carry no zone"),
  futureTolerance: z
    .union([positiveDuration, z.literal(["off", false]).transform(() => null)], "expected a duration, or off")
    .prefault("1d")
    .describe("An event time further ahead of the clock is a dead letter. `off` suits shifted dates"),
  pseudonymize: z
    .strictObject({
      key: z
        .string()
        .optional()
        .describe("The secret, of 16 characters or more. Read it from the environment"),
      keyFile: z.string().optional().describe("A file that holds the secret"),
    })
    .optional()
    .describe("Replaces identifiers with a keyed hash before anything is written"),
  anchor: z
    .string()
    .optional()
    .describe("The variable that gives an episode its time; the earliest fact does if left out"),
  episodes: z
    .strictObject({
      gap: positiveDuration
        .optional()
        .describe("A fact more than this after the patient's last starts an episode"),
      every: positiveDuration
        .optional()
        .describe("The patient's first fact in each period starts an episode"),
    })
    .refine(({ gap, every }) => (gap === undefined) !== (every === undefined), "expected either gap or every")
    .optional()
    .describe("How to cut a patient's care into episodes, where there is no `anchor` or encounter"),
  sources: z.array(sourceSchema).min(1).describe("The feeds"),
  variables: z.record(z.string().min(1), variableSchema.nullable()).describe("What to read, by name"),
  cohorts: z.record(z.string().min(1), cohortSchema).describe("What to model, by name"),
  retiredCohorts: z
    .array(z.string())
    .default([])
    .describe("Cohorts taken out of the configuration, whose stored patients the node may delete"),
});

export type ConfigDocument = z.output<typeof configSchema>;

/**
 * A loaded configuration. Durations are milliseconds, paths are absolute, and each secret that a file
 * held has been read into its `password` or `key`.
 */
export interface Config extends Omit<ConfigDocument, "variables" | "cohorts"> {
  readonly variables: readonly Variable[];
  readonly cohorts: readonly CohortConfig[];
}
