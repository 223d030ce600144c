import { z } from "zod";
import { LIMITS } from "../../limits.js";
import { duration, durationFromZero, positiveDuration } from "../duration.js";

/** YAML reads `1` and `true` as a number and a flag, where a code or a level is meant. */
export const label = z.union([z.string().min(1), z.number(), z.boolean()], "expected text").transform(String);

const take = z.enum([
  "first",
  "last",
  "min",
  "max",
  "mean",
  "any",
  "count",
  "time",
  "sum",
  "change",
  "slope",
  "since",
]);

export type Take = z.output<typeof take>;

export const variableSchema = z.strictObject({
  from: z
    .union([label.transform((one) => [one]), z.array(label).min(1)], "expected a list of names or codes")
    .optional()
    .describe(
      "Column names, paths or codes; the variable's name if left out. A final `*` makes a code a prefix",
    ),
  formula: z
    .union([z.string().min(1), z.number().transform(String)], "expected a formula")
    .optional()
    .describe("Works it out from other variables, as in `weight / (height / 100) ^ 2`"),
  when: z
    .string()
    .min(1)
    .optional()
    .describe("Makes it a marker that comes whenever an input gets a value and this formula holds"),
  at: z.string().min(1).optional().describe("In a `record`, the column with this variable's own time"),
  unit: z.string().min(1).optional().describe("Values in other units are converted to this one"),
  molarMass: z.number().positive().optional().describe("In g/mol, for an analyte that is not built in"),
  factors: z
    .record(z.string(), z.number().positive())
    .optional()
    .describe("By unit: what to multiply a value by to reach `unit`"),
  range: z
    .tuple([z.number(), z.number()], "expected [lowest, highest]")
    .refine(([low, high]) => low <= high, "expected the lower bound first")
    .optional()
    .describe("Both ends included. A value outside is counted and treated as missing"),
  transform: z
    .enum(["none", "log", "log1p", "sqrt"])
    .default("none")
    .describe("The scale on which it is modelled. Values are published on the original one"),
  levels: z
    .array(label)
    .min(1)
    .max(LIMITS.levels)
    .optional()
    .describe("Makes it categorical. The first level is the reference"),
  censored: z
    .enum(["bound", "half", "missing"])
    .default("bound")
    .describe("What `<0.2` becomes. `half` applies to `<` alone"),
  take: z
    .union([take, z.array(take).min(1)], `expected one of ${take.options.join(", ")}, or a list of them`)
    .default("last")
    .describe("What goes into the row. A list makes one variable for each, named `NAME_first` and so on"),
  default: z
    .union([z.number(), label], "expected a number or a level")
    .optional()
    .describe("The value where the episode has none"),
  scope: z
    .enum(["episode", "patient"])
    .default("episode")
    .describe("`patient` lets it see the facts of the patient's other episodes"),
  during: z
    .tuple([duration, duration], "expected [from, to], such as [0h, 24h]")
    .refine(([from, to]) => from < to, "expected the earlier time first")
    .optional()
    .describe("Counted from the episode's time: from included, to excluded"),
  recent: positiveDuration.optional().describe("Takes only this much time before the row closes"),
  delay: durationFromZero
    .optional()
    .describe("How long after its own time a value becomes known, where the source does not say"),
  marker: z
    .boolean()
    .default(false)
    .describe(
      "An event such as an admission. It is 1 whenever its code comes, or its column is neither empty, 0 nor no",
    ),
});

export interface Variable extends Omit<z.output<typeof variableSchema>, "from" | "take"> {
  readonly name: string;
  /**
   * The variable's key in the configuration, under which its values are stored. The variables of one `take`
   * list share it.
   */
  readonly declaredAs: string;
  readonly take: Take;
  /**
   * The index of the variable that facts hold this one's values under. A `take` list is read once, into one
   * of its variables.
   */
  readonly reads: number;
  /** The variable's index in `Config.variables`, by which facts and rows refer to it. */
  readonly index: number;
  /** Empty for a variable that no source gives. */
  readonly from: readonly string[];
  /** Set on the built-in covariate of repeated cohorts. */
  readonly isElapsed?: true;
}

/** The covariate that each row of a repeated cohort has: days since the episode's time. */
export const ELAPSED = "elapsed";

/** Whether the variable is worked out from other variables or from the row's moment, and not read from a source. */
export function isDerived({
  formula,
  when,
  isElapsed,
}: Pick<Variable, "formula" | "when" | "isElapsed">): boolean {
  return formula !== undefined || when !== undefined || isElapsed === true;
}

/** Whether the variable says if, how often or when a value came, and not what the value was. */
export function isTally({ take }: Pick<Variable, "take">): boolean {
  return take === "any" || take === "count" || take === "time" || take === "since";
}

/** Whether the variable's value in a row is on the scale of one measurement, so that `range`, `transform` and `default` fit it. */
export function keepsScale({ take }: Pick<Variable, "take">): boolean {
  return take === "first" || take === "last" || take === "min" || take === "max" || take === "mean";
}

/** The unit of a variable's value in a row. A count or a slope is not in the variable's own unit. */
export function unitInRow(variable: Variable): string | null {
  return keepsScale(variable) ? (variable.unit ?? null) : null;
}

/** Whether the variable says that something happened, or did not. */
export function isEvent(variable: Variable): boolean {
  return variable.take === "any" || (variable.marker && !isTally(variable));
}

/** The levels that the variable's value in a row stands for. A tally of a categorical variable is a number. */
export function levelsOf(variable: Variable): readonly string[] | undefined {
  return isTally(variable) ? undefined : variable.levels;
}
