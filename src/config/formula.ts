import jsep from "jsep";

const LONGEST = 1000;

type Compute = (values: readonly number[]) => number;

/** Arithmetic and comparisons on other variables. It is parsed into closures, and never run as code. */
export interface Formula {
  readonly inputs: readonly string[];
  /** NaN where an input is missing, or the result is not finite. */
  readonly compute: Compute;
}

export class FormulaError extends Error {}

/** Decimals are inexact in binary: 1.2 - 0.9 falls just short of 0.3. Numbers this close count as equal. */
const RELATIVE_TOLERANCE = 1e-11;

function comparison(holds: (difference: number) => boolean): (a: number, b: number) => number {
  return (a, b) => {
    if (!Number.isFinite(a) || !Number.isFinite(b)) return Number.NaN;
    return Number(
      holds(Math.abs(a - b) <= RELATIVE_TOLERANCE * Math.max(Math.abs(a), Math.abs(b)) ? 0 : a - b),
    );
  };
}

/** The truth value of a number: 0 for 0, NaN for a missing or infinite value, and otherwise 1. */
const truth = (value: number): number => Math.abs(Math.sign(finite(value)));

const COMPARISONS = new Map([
  ["<", comparison((difference) => difference < 0)],
  ["<=", comparison((difference) => difference <= 0)],
  [">", comparison((difference) => difference > 0)],
  [">=", comparison((difference) => difference >= 0)],
  ["==", comparison((difference) => difference === 0)],
  ["!=", comparison((difference) => difference !== 0)],
]);
const OPERATORS = new Map<string, (a: number, b: number) => number>([
  ["+", (a, b) => a + b],
  ["-", (a, b) => a - b],
  ["*", (a, b) => a * b],
  ["/", (a, b) => a / b],
  // NaN to the power of zero would be 1.
  ["^", (a, b) => (Number.isNaN(a) ? a : a ** b)],
  ...COMPARISONS,
  ["and", (a, b) => (a === 0 || b === 0 ? 0 : truth(a) * truth(b))],
  ["or", (a, b) => (truth(a) === 1 || truth(b) === 1 ? 1 : truth(a) + truth(b))],
  ["not", (_, b) => 1 - truth(b)],
]);
const UNARY_FUNCTIONS = new Map(
  Object.entries({ log: Math.log, exp: Math.exp, sqrt: Math.sqrt, abs: Math.abs }),
);
const VARIADIC_FUNCTIONS = new Map(Object.entries({ min: Math.min, max: Math.max }));
const ALLOWED =
  "expected only numbers, variables, + - * / ^, log, exp, sqrt, abs, min and max, or < <= > >= == != with and, or, not";

// In JavaScript, ^ is a bitwise operator that binds loosely.
jsep.addBinaryOp("^", 11, true);
jsep.addBinaryOp("or", 1);
jsep.addBinaryOp("and", 2);
// jsep binds a prefix tightly, so `not a > b` is parsed as the binary `0 not a > b`.
jsep.addBinaryOp("not", 3, true);

/** Whether the text is a formula that gives only 1 or 0. */
export function isCondition(text: string): boolean {
  try {
    const operator = String(parse(text).operator);
    return COMPARISONS.has(operator) || ["and", "or", "not"].includes(operator);
  } catch {
    return false;
  }
}

/**
 * Throws a `FormulaError` for a bad formula. `indexOf` gives a variable's index in the array that `compute`
 * takes.
 */
export function parseFormula(text: string, indexOf: (name: string) => number): Formula {
  if (text.length > LONGEST) throw new FormulaError(`expected at most ${LONGEST} characters`);
  const inputs = new Set<string>();
  const compute = compile(parse(text), (name) => {
    inputs.add(name);
    return indexOf(name);
  });
  return { inputs: [...inputs], compute: (values) => finite(compute(values)) };
}

function finite(value: number): number {
  return Number.isFinite(value) ? value + 0 : Number.NaN;
}

// jsep binds a sign before a power, and forgets brackets.
// So brackets become calls of this name, to tell `(-x) ^ 2` from `-x ^ 2`.
const BRACKET = "$";

function parse(text: string): jsep.Expression {
  if (text.includes(BRACKET)) throw new FormulaError(ALLOWED);
  try {
    const bracketed = text.replace(/(?<=(?:^|[-+*/^(,<>=]|\b(?:and|or|not))\s*)\(/g, ` ${BRACKET}(`);
    return jsep(bracketed.replace(/\bnot\b/g, "0 not"));
  } catch {
    throw new FormulaError("expected arithmetic such as weight / (height / 100) ^ 2; check its brackets");
  }
}

function checkOperands({ operator, left, right }: jsep.BinaryExpression): void {
  const isComparison = (node: jsep.Expression): boolean => COMPARISONS.has(String(node.operator));
  if (COMPARISONS.has(operator) && (isComparison(left) || isComparison(right)))
    throw new FormulaError("expected one comparison at a time, as in 1 < x and x < 3");
  if (operator === "not" && left.value !== 0)
    throw new FormulaError("expected brackets around `not` and what follows it");
}

function compile(node: jsep.Expression, indexOf: (name: string) => number): Compute {
  const part = (child: jsep.Expression): Compute => compile(child, indexOf);
  const known = node as jsep.CoreExpression;
  if (known.type === "Literal" && typeof known.value === "number") return () => known.value as number;
  if (known.type === "Identifier") {
    const index = indexOf(known.name);
    return (values) => values[index]!;
  }
  if (known.type === "UnaryExpression" && (known.operator === "-" || known.operator === "+")) {
    const [sign, argument] = [known.operator === "-" ? -1 : 1, part(known.argument)];
    return (values) => sign * argument(values);
  }
  if (known.type === "BinaryExpression" && known.operator === "^" && known.left.type === "UnaryExpression") {
    const signed = known.left as jsep.UnaryExpression;
    return part({ ...signed, argument: { ...known, left: signed.argument } });
  }
  if (known.type === "BinaryExpression" && OPERATORS.has(known.operator)) {
    checkOperands(known);
    const [operate, left, right] = [OPERATORS.get(known.operator)!, part(known.left), part(known.right)];
    return (values) => operate(left(values), right(values));
  }
  if (known.type !== "CallExpression" || known.callee.type !== "Identifier") throw new FormulaError(ALLOWED);
  const name = String(known.callee.name);
  if (name === BRACKET && known.arguments.length === 1) return part(known.arguments[0]!);
  const apply: ((...values: number[]) => number) | undefined =
    UNARY_FUNCTIONS.get(name) ?? VARIADIC_FUNCTIONS.get(name);
  if (!apply) throw new FormulaError(ALLOWED);
  const parts = known.arguments.map(part);
  if (UNARY_FUNCTIONS.has(name) ? parts.length !== 1 : parts.length < 2)
    throw new FormulaError(
      `expected ${name} of ${UNARY_FUNCTIONS.has(name) ? "one value" : "two values or more"}`,
    );
  return (values) => apply(...parts.map((argument) => argument(values)));
}
