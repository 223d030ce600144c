import { isEvent, isTally, levelsOf, type Variable } from "../../config/variable-schema.js";

const MEASURED = ":measured";

/** What a coefficient compares. */
export interface Contrast {
  /** `per mg/dL`, `per log mg/dL`, `vs F`. */
  readonly words: string;
  /** Whether it sets two groups side by side, and so has no unit. */
  readonly isBetweenGroups: boolean;
  readonly isLog: boolean;
}

const against = (reference: string): Contrast => ({
  words: `vs ${reference}`,
  isBetweenGroups: true,
  isLog: false,
});

/** `log mg/dL`, or `log lactate`: a unit or a name on the scale on which the variable is modelled. */
export function onModelledScale(variable: Variable, text: string): string {
  const { transform } = variable;
  if (transform === "none" || isTally(variable) || isEvent(variable)) return text;
  return { log: `log ${text}`, log1p: `log(1 + ${text})`, sqrt: `√${text}` }[transform];
}

function perUnit(variable: Variable): Contrast {
  const { take, unit = "unit", transform } = variable;
  if (take === "count") return { words: "per one more", isBetweenGroups: false, isLog: false };
  if (take === "time") return { words: "per day", isBetweenGroups: false, isLog: false };
  // UCUM's code for a year reads as a slip of the pen.
  const words = `per ${onModelledScale(variable, unit === "a" ? "year" : unit)}`;
  return { words, isBetweenGroups: false, isLog: transform.startsWith("log") };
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
  return (name) => contrasts.get(name) ?? { words: "", isBetweenGroups: false, isLog: false };
}
