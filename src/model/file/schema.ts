// The one declaration of a saved model. Its types, its checks and schemas/model.schema.json come from here.
import * as z from "zod";

const numbers = z.array(z.number());
const interval = z.tuple([z.number(), z.number()]);
const count = z.int().nonnegative();
const name = z.string().nullable();
const hash = z.string().regex(/^[0-9a-f]{16}$/);
const transform = z.enum(["none", "log", "log1p", "sqrt"]);

const question = z.strictObject({
  family: z.enum(["linear", "logistic", "cox"]),
  outcome: z.string().describe("The outcome's column or variable"),
  unit: name.describe("The outcome's unit, where it is known"),
  transform: transform.describe("The outcome's transform, which a forecast undoes"),
  event: name.describe("The value of the outcome's column that is the event"),
  competing: name.describe("The value of the outcome's column that is a competing event"),
  time: name.describe("The column of follow-up times"),
  horizon: z.number().nullable().describe("For Cox: a forecast is the risk by this follow-up time"),
  idColumn: name.describe("The name of the column that identified patients"),
  cohort: name,
  group: name,
  settings: z
    .record(z.string(), z.unknown())
    .describe("Further settings that define the question, such as a cohort's follow-up"),
});

const covariate = z.strictObject({
  name: z.string(),
  unit: name,
  levels: z.array(z.string()).min(1).nullable().describe("A categorical covariate's levels, reference first"),
  transform: transform.describe("Every number below is on the scale of this transform"),
  missing: z.array(z.union([z.string(), z.number(), z.boolean()])).describe("Cells that mean a gap"),
  measured: z.number().min(0).max(1).describe("The share of rows that had a value"),
  means: numbers.describe("One for each feature: a number, or each level but the first. None if never seen"),
  deviations: z.array(z.number().nonnegative()).describe("Each feature's standard deviation"),
  range: interval
    .nullable()
    .describe("Rounded quantiles that hold nearly all of a numeric covariate's values"),
  quartiles: numbers.length(3).nullable().describe("Rounded, and only for drawing. Null with few values"),
  unseenLevels: z.array(count).describe("The indexes of levels that no row had"),
});

const correction = z.strictObject({
  weights: numbers.describe("Four for each feature: being a gap, and a line, a V and an S of its value"),
  neverObservedWith: z.array(count).describe("A row that has one of these features gets no correction"),
});

const imputation = z.strictObject({
  mean: numbers.describe("The mean of the standardised features"),
  precision: z.array(numbers).describe("The lower triangle of the inverse of their covariance, by row"),
  corrections: z.array(correction.nullable()).describe("By feature: what is added to its conditional mean"),
  bounds: z.array(interval).describe("By feature: the limits of a filled value, before standardising"),
});

const curve = z.strictObject({ at: numbers.min(1), value: numbers.min(1) });

const part = z.strictObject({
  coefficients: numbers.describe("One for each of the covariate's features"),
  curve: curve
    .nullable()
    .describe("Replaces the coefficient. It is straight between points, and level beyond"),
  measured: z.number().describe("Added where the covariate has a value"),
});

const predictor = z.strictObject({
  intercept: z.number(),
  parts: z
    .array(part)
    .describe("One for each covariate. The linear predictor is their sum plus the intercept"),
});

const hazards = z.array(z.number().nonnegative()).min(1).max(1000);

const survival = z.strictObject({
  event: hazards.describe("The event's hazard in each step up to the horizon, at a linear predictor of 0"),
  competing: hazards.describe("The competing event's hazard in the same steps"),
  competingPredictor: predictor.nullable(),
});

const effect = z.strictObject({
  name: z.string(),
  value: z.number(),
  se: z.number(),
  low: z.number(),
  high: z.number(),
  p: z.number(),
  q: z.number(),
});

export const savedModelSchema = z
  .strictObject({
    format: z.int().positive().describe("The version of this format"),
    id: hash.describe("A hash of the content, apart from `effects` and `checksum`"),
    software: z.string().describe("The version of sprime that made the model"),
    configuration: hash.describe("A hash of the settings under which it was fitted"),
    parent: z
      .strictObject({ id: hash, intercept: z.number(), slope: z.number(), rows: count })
      .nullable()
      .describe(
        "For a recalibrated model: its source, the change to its linear predictor, and the rows used",
      ),
    question,
    counts: z.strictObject({ patients: count, rows: count, withOutcome: count, events: count.nullable() }),
    effects: z.array(effect).describe("Unpenalised effects with 95% intervals. No forecast uses them"),
    covariates: z.array(covariate),
    predictor,
    survival: survival.nullable().describe("For Cox with a horizon"),
    imputation,
    checksum: hash.describe("A hash of `id` and `effects`"),
  })
  .meta({ title: "A saved sprime model" });
