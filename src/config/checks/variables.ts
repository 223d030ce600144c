import { formulaOf, withInputs } from "../derivation.js";
import { FormulaError } from "../formula.js";
import type { Problem } from "../problem.js";
import type { Config } from "../schema.js";
import { ELAPSED, isTally, keepsScale, levelsOf, type Variable } from "../sections/variable-schema.js";
import { TRANSFORMS } from "../transform.js";
import { levelKey } from "../variable-key.js";
import { checkName, repeats } from "./names.js";

const at = ({ declaredAs }: Variable, key: string, message: string): Problem => ({
  path: ["variables", declaredAs, key],
  message,
});

export function* checkVariable(variable: Variable): Generator<Problem> {
  const { levels, range, transform, take } = variable;
  if (range && !Number.isFinite(TRANSFORMS[transform].forward(range[1]))) {
    yield at(variable, "range", `expected a range in which ${transform} is defined`);
  }
  if ((variable.molarMass || variable.factors) && !variable.unit)
    yield at(variable, "unit", "missing; expected the unit to convert to");
  yield* checkDefault(variable);
  if (!levels) return;
  if (repeats(levels.map(levelKey)).length > 0)
    yield at(variable, "levels", "expected each level once, in any letter case");
  if (range) yield at(variable, "range", "expected either levels or a range");
  if (transform !== "none")
    yield at(variable, "transform", "expected no transform on a variable with levels");
  if (take === "mean" || !(keepsScale(variable) || isTally(variable)))
    yield at(variable, "take", "expected first, last, min or max on a variable with levels");
}

function* checkDefault(variable: Variable): Generator<Problem> {
  const { default: value, transform, name, declaredAs } = variable;
  // In a `take` list, the default is checked only for the takes that keep the scale of a measurement.
  if (value === undefined || (!keepsScale(variable) && name !== declaredAs)) return;
  const levels = levelsOf(variable);
  if (levels) {
    if (!levels.map(levelKey).includes(levelKey(String(value))))
      yield at(variable, "default", `expected one of ${levels.join(", ")}`);
  } else if (typeof value !== "number") yield at(variable, "default", "expected a number");
  else if (!Number.isFinite(TRANSFORMS[transform].forward(value)))
    yield at(variable, "default", `expected a value for which ${transform} is defined`);
}

/**
 * The keys that belong on the inputs of a formula or a `when` rule. Each is truthy if this variable sets it.
 */
function keysOfInputs(variable: Variable): Record<string, unknown> {
  const {
    from,
    at: column,
    during,
    marker,
    levels,
    scope,
    take,
    name,
    declaredAs,
    recent,
    delay,
    when,
    formula,
  } = variable;
  const reading = { from: from.length > 0, at: column, levels, scope: scope === "patient", delay };
  if (when !== undefined) return { ...reading, formula };
  return { ...reading, during, recent, marker, take: take !== "last" || name !== declaredAs };
}

/** Checks a `formula` or a `when`. */
export function* checkFormula(config: Config, variable: Variable): Generator<Problem> {
  if (variable.formula === undefined && variable.when === undefined) return;
  const [kind, what] = variable.when === undefined ? ["formula", "formula"] : ["when", "rule"];
  for (const [key, isGiven] of Object.entries(keysOfInputs(variable))) {
    if (isGiven)
      yield at(variable, key, `expected no ${key} beside a ${what}; give it to the ${what}'s inputs`);
  }
  const path = ["variables", variable.declaredAs, kind];
  let inputs: readonly string[] = [];
  let isParsed = false;
  try {
    inputs = formulaOf(config.variables, variable)!.inputs;
    isParsed = true;
  } catch (error) {
    if (!(error instanceof FormulaError)) throw error;
    yield { path, message: error.message };
  }
  for (const input of inputs) {
    const found = yield* checkName(config, input, path);
    if (found && levelsOf(found)) yield { path, message: `expected numbers, and ${input} has levels` };
  }
  if (isCircular(config, variable, inputs))
    yield { path, message: `expected a ${what} that does not rest on itself` };
  else if (kind === "when" && isParsed && inputs.every((input) => input === ELAPSED))
    yield { path, message: "expected a rule with an input that gets values, since only then is it asked" };
}

function isCircular({ variables }: Config, variable: Variable, inputs: readonly string[]): boolean {
  try {
    return withInputs(variables, inputs).includes(variable);
  } catch (error) {
    // An input's own formula cannot be read, and is reported under its name.
    if (error instanceof FormulaError) return false;
    throw error;
  }
}
