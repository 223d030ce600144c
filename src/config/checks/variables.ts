import { formulaOf, withInputs } from "../derivation.js";
import { FormulaError } from "../formula.js";
import type { Problem } from "../problem.js";
import type { Config } from "../schema.js";
import { TRANSFORMS } from "../transform.js";
import { levelKey } from "../variable-key.js";
import { isTally, levelsOf, type Variable } from "../variable-schema.js";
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
  if (take === "mean")
    yield at(variable, "take", "expected first, last, min or max on a variable with levels");
}

function* checkDefault(variable: Variable): Generator<Problem> {
  const { default: value, transform, name, declaredAs } = variable;
  // In a list of takes it is meant for those that take a value.
  if (value === undefined || (isTally(variable) && name !== declaredAs)) return;
  const levels = levelsOf(variable);
  if (levels) {
    if (!levels.map(levelKey).includes(levelKey(String(value))))
      yield at(variable, "default", `expected one of ${levels.join(", ")}`);
  } else if (typeof value !== "number") yield at(variable, "default", "expected a number");
  else if (!Number.isFinite(TRANSFORMS[transform].forward(value)))
    yield at(variable, "default", `expected a value for which ${transform} is defined`);
}

export function* checkFormula(config: Config, variable: Variable): Generator<Problem> {
  if (variable.formula === undefined) return;
  const { from, at: column, during, marker, levels, scope, take, name, declaredAs } = variable;
  const isTaken = take !== "last" || name !== declaredAs;
  const given = {
    from: from.length > 0,
    at: column,
    during,
    marker,
    levels,
    scope: scope === "patient",
    take: isTaken,
  };
  for (const [key, isGiven] of Object.entries(given)) {
    if (isGiven)
      yield at(variable, key, `expected no ${key} beside a formula; give it to the formula's inputs`);
  }
  const path = ["variables", declaredAs, "formula"];
  let inputs: readonly string[] = [];
  try {
    inputs = formulaOf(config.variables, variable)!.inputs;
  } catch (error) {
    if (!(error instanceof FormulaError)) throw error;
    yield { path, message: error.message };
  }
  for (const input of inputs) {
    const found = yield* checkName(config, input, path);
    if (found && levelsOf(found)) yield { path, message: `expected numbers, and ${input} has levels` };
  }
  if (isCircular(config, variable, inputs))
    yield { path, message: "expected a formula that does not rest on itself" };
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
