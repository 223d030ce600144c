import { Cron } from "croner";
import { z } from "zod";
import type { ModelOptions } from "../../estimator/types.js";
import { LIMITS } from "../../limits.js";
import { durationFromZero, positiveDuration } from "../duration.js";
import { modelSchema } from "./model-schema.js";
import { label } from "./variable-schema.js";

function isCron(pattern: string): boolean {
  try {
    return new Cron(pattern).nextRun() !== null;
  } catch {
    return false;
  }
}

const windowSchema = z.discriminatedUnion(
  "type",
  [
    z.strictObject({
      type: z.literal("sliding").describe("How patients leave the model"),
      size: positiveDuration.describe("Length of a sliding or tumbling window"),
    }),
    z.strictObject({
      type: z.literal("tumbling"),
      size: positiveDuration,
      grace: durationFromZero.prefault("0s").describe("How long past its end a tumbling window takes facts"),
    }),
    z.strictObject({
      type: z.literal("cumulative"),
      maxPatients: z
        .int()
        .min(1)
        .max(LIMITS.patientsPerWindow)
        .default(100_000)
        .describe("Size of a cumulative window; the oldest leave first"),
    }),
  ],
  "expected a window of type sliding, tumbling or cumulative",
);

const conditionSchema = z.strictObject({
  min: z.number().optional().describe("Lowest value kept"),
  max: z.number().optional().describe("Highest value kept"),
  in: z.array(label).min(1).optional().describe("Levels or values kept"),
});

const followUpSchema = z.strictObject({
  from: durationFromZero.prefault("0s").describe("When the covariates close and the forecast is made"),
  to: positiveDuration.describe("The outcome is sought before this time"),
  until: z.array(z.string()).default([]).describe("Markers that end the follow-up early"),
  lost: z.array(z.string()).default([]).describe("Markers after which the outcome cannot be seen"),
  grace: durationFromZero.prefault("0s").describe("How late an outcome may be reported"),
});

const repeatSchema = z.strictObject({
  every: positiveDuration.describe("Time between an episode's rows"),
  for: positiveDuration.describe("The last row is at most this long after the episode's time"),
});

const alertSchema = z.strictObject({
  above: z.number().describe("A forecast of at least this is an alert"),
  quiet: durationFromZero.prefault("0s").describe("Least time between two alerts of one episode"),
});

export const cohortSchema = z.strictObject({
  outcome: z.string().describe("The variable to explain: a number, or with `followUp` an event"),
  followUp: followUpSchema.optional().describe("When the outcome is sought, counted from the episode's time"),
  repeat: repeatSchema.optional().describe("Makes a row and a forecast at regular moments of each episode"),
  alert: alertSchema.optional().describe("Which forecasts are alerts"),
  serve: z
    .string()
    .min(1)
    .default("latest")
    .describe(
      "Which model forecasts until the first `models serve`: `latest`, `approved` or a saved model's path",
    ),
  keepInputs: z
    .boolean()
    .default(true)
    .describe("Whether a forecast holds its inputs and all contributions, or only the five largest of those"),
  fhir: z
    .enum(["alerts", "all"])
    .optional()
    .describe("Which forecasts are also published as FHIR RiskAssessment"),
  validateBy: z
    .array(z.string())
    .default([])
    .describe("Variables with levels; forecasts are scored again for each level"),
  covariates: z
    .array(z.string())
    .min(1)
    .optional()
    .describe("If left out, every variable that is neither a cohort's outcome nor a marker"),
  splitBy: z.string().min(1).optional().describe("A field of each message; one model for each of its values"),
  where: z
    .record(z.string(), conditionSchema)
    .default({})
    .describe("By variable: whom to keep. A patient who lacks the variable is left out"),
  window: windowSchema.describe("Which patients a model rests on"),
  refit: z
    .strictObject({
      every: positiveDuration.optional().describe("Time between refits"),
      cron: z
        .string()
        .refine(isCron, 'expected a cron pattern such as "0 6 * * *"')
        .optional()
        .describe("A cron pattern, read in `timezone`"),
    })
    .refine(
      (refit) => (refit.every === undefined) !== (refit.cron === undefined),
      "expected either every or cron",
    )
    .prefault({ every: "1h" })
    .describe("When to refit"),
  minPatients: z.int().min(2).default(30).describe("A window with fewer patients is not fitted"),
  republishAbove: z
    .number()
    .min(0)
    .default(0.1)
    .describe("A patient is published again when a refit moves an imputed value by more standard deviations"),
  model: modelSchema.prefault({}).describe("The estimator"),
});

export type FollowUpConfig = z.output<typeof followUpSchema>;
export type RepeatConfig = z.output<typeof repeatSchema>;
export type AlertConfig = z.output<typeof alertSchema>;
export type WindowConfig = z.output<typeof windowSchema>;

/** The path of the saved model that `serve` names, or null for `latest` and `approved`. */
export function servedFile({ serve }: Pick<CohortConfig, "serve">): string | null {
  return serve === "latest" || serve === "approved" ? null : serve;
}

export interface CohortConfig extends Omit<z.output<typeof cohortSchema>, "covariates" | "model"> {
  readonly model: ModelOptions;
  readonly name: string;
  readonly covariates: readonly string[];
}
