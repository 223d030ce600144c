import { isEvent, keepsScale, levelsOf, type Variable } from "../../config/sections/variable-schema.js";

const MEASURED = ":measured";

/** What a coefficient compares. */
export interface Contrast {
  /** `per mg/dL`, `per log mg/dL`, `vs F`. */
  readonly words: string;
  /** Whether the coefficient compares two categories of patients, and so has no unit. */
  readonly isBetweenGroups: boolean;
}

const against = (reference: string): Contrast => ({
  words: `vs ${reference}`,
  isBetweenGroups: true,
});

/** `log mg/dL`, or `log lactate`: a unit or a name on the scale on which the variable is modelled. */
export function onModelledScale(variable: Variable, text: string): string {
  const { transform } = variable;
  if (transform === "none" || !keepsScale(variable) || isEvent(variable)) return text;
  return { log: `log ${text}`, log1p: `log(1 + ${text})`, sqrt: `√${text}` }[transform];
}

/** The unit of the variable's value in a row, which depends on the variable's `take`. */
export function unitOf(variable: Variable): string | undefined {
  const { take, unit, isElapsed } = variable;
  if (isElapsed || take === "time" || take === "since") return "days";
  if (take === "slope") return `${unit ?? "unit"} a day`;
  return take === "count" || take === "any" ? undefined : unit;
}

function perUnit(variable: Variable): Contrast {
  // UCUM's code for a year is `a`, and "per a" looks like a typo.
  const singular = new Map([
    ["a", "year"],
    ["days", "day"],
  ]);
  const unit = unitOf(variable) ?? "unit";
  const words =
    variable.take === "count" ? "one more" : onModelledScale(variable, singular.get(unit) ?? unit);
  return { words: `per ${words}`, isBetweenGroups: false };
}

/** Finds the contrast of a coefficient by its name: `NAME`, `NAME=LEVEL` or `NAME:measured`. */
export function contrastsOf(variables: readonly Variable[]): (name: string) => Contrast {
  const contrasts = new Map<string, Contrast>();
  for (const variable of variables) {
    const { name } = variable;
    const [reference, ...levels] = levelsOf(variable) ?? [];
    contrasts.set(name + MEASURED, against("not measured"));
    contrasts.set(name, isEvent(variable) ? against("none") : perUnit(variable));
    for (const level of levels) contrasts.set(`${name}=${level}`, against(reference!));
  }
  // A restored model may be older than the configuration.
  return (name) => contrasts.get(name) ?? { words: "", isBetweenGroups: false };
}
