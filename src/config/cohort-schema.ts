import { Cron } from "croner";
import { z } from "zod";
import type { ModelOptions } from "../estimator/types.js";
import { LIMITS } from "../limits.js";
import { duration, positiveDuration } from "./duration.js";
import { modelSchema } from "./model-schema.js";
import { label } from "./variable-schema.js";

function isCron(pattern: string): boolean {
  try {
    return new Cron(pattern).nextRun() !== null;
  } catch {
    return false;
  }
}

const fromZero = duration.refine((ms) => ms >= 0, "expected a duration from zero up");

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
      grace: fromZero.prefault("0s").describe("How long past its end a tumbling window takes facts"),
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
  from: fromZero.prefault("0s").describe("When the covariates close and the forecast is made"),
  to: positiveDuration.describe("The outcome is sought before this time"),
  until: z.array(z.string()).default([]).describe("Markers that end the follow-up early"),
  grace: fromZero.prefault("0s").describe("How late an outcome may be reported"),
});

export const cohortSchema = z.strictObject({
  outcome: z.string().describe("The variable to explain: a number, or with `followUp` an event"),
  followUp: followUpSchema.optional().describe("When the outcome is sought, counted from the episode's time"),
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
export type WindowConfig = z.output<typeof windowSchema>;

export interface CohortConfig extends Omit<z.output<typeof cohortSchema>, "covariates" | "model"> {
  readonly model: ModelOptions;
  readonly name: string;
  readonly covariates: readonly string[];
}
