import * as z from "zod";

export const modelSchema = z.strictObject({
  family: z
    .enum(["linear", "logistic", "cox"])
    .optional()
    .describe(
      "If left out, logistic for an event with `followUp`, two levels or a comparison, and otherwise linear",
    ),
  keep: z.array(z.string()).default([]).describe("Adjusters, which the penalty leaves alone"),
  indicators: z.boolean().default(false).describe("Adds a covariate `NAME:measured` for each one with gaps"),
  curves: z
    .union([z.boolean(), z.array(z.string())], "expected true, false or a list of covariates")
    .optional()
    .describe("Lets all numeric covariates, or those listed, act along smooth curves"),
  imputation: z
    .enum(["tuned", "paper"])
    .default("tuned")
    .describe("`paper` is PRIME as published; `tuned` builds on it and sets itself"),
  projection: z
    .enum(["gaussian", "uniform", "sparse", "none"])
    .default("gaussian")
    .describe("Distribution of the random projections; `none` is the plain kernel"),
  projections: z.int().min(1).max(10_000).default(100).describe("B, the number of random projections"),
  sparsity: z
    .literal([1, 3, "sqrt", "log"])
    .default(3)
    .describe(
      "s of a sparse projection: 1, 3, the root of the covariates observed, or their count over its log",
    ),
  bandwidth: z
    .union([z.literal("auto"), z.number().positive()], "expected auto or a number above zero")
    .default("auto")
    .describe("The kernel's h, in standard deviations"),
  penalty: z.enum(["lasso", "none"]).default("lasso").describe("`none` is the plain fit"),
  gamma: z.number().min(1).max(2).default(1).describe("Exponent of the penalty: 1 is the lasso, 2 is ridge"),
  lambda: z
    .union([z.literal(["cv", "cv-1se"]), z.number().min(0)], "expected cv, cv-1se or a number from zero up")
    .default("cv")
    .describe("Weight of the penalty, or the rule by which cross-validation picks it"),
  seed: z.int().default(1).describe("Seeds the projections, folds and probes"),
});
