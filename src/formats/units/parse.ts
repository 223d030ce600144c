import { ATOMS } from "./atoms.js";
import { possibleSpellings } from "./spelling.js";

/**
 * A value in this unit is `value * scale + offset` in base units. The numerator does not cancel the
 * denominator, because mmol/mol, mg/g and % are different measurements in a laboratory.
 */
export interface Unit {
  readonly above: string;
  readonly below: string;
  readonly scale: number;
  readonly offset: number;
  /** A share of a whole, such as % or L/L, as against a score or a count. */
  readonly isFraction: boolean;
}

export const LONGEST_SPELLING = 80;

const TEMPERATURES: [RegExp, scale: number, offset: number][] = [
  [/^(°|deg(rees?)?_?)?(c|cel|celsius|centigrade)$/, 1, 273.15],
  [/^(°|deg(rees?)?_?)?(f|fahrenheit)$|^\[degf\]$/, 5 / 9, (459.67 * 5) / 9],
  [/^(k|kelvin)$/, 1, 0],
];

const FRACTION = /^(1|%.*|percent|pct|‰|permille|\[ppth\]|\{?(ratio|fraction)\}?|[mdc]?l\/d?l)$/;
const BODY_SURFACE = /(?:\/[{([]?|[{([]\/?)1[.,_]73(?:[_.]?(?:m(?:\^|\*{1,2})?2|msq|m|qm))?[})\]]?$/;
/** The annotations in braces that change a value's meaning, though UCUM ignores them all. */
const SIGNIFICANT_ANNOTATION = /log|feu|ddu|\d/;
const TERM = /^(?:10\^(-?\d{1,2})|(\d+))?(.*?)(?:\^?(-?[1-3]))?$/;

interface UnitTerm {
  readonly kinds: string[];
  readonly scale: number;
  readonly inverted: boolean;
}

function parseTerm(text: string): UnitTerm | null {
  const [, tens, digits, name = "", exponent = "1"] = TERM.exec(text) ?? [];
  const atom = name === "" ? { kind: "", scale: 1 } : ATOMS.get(name);
  if (!atom) return null;
  // Any other number is a code, or a power that has lost its mark, as in 109/L.
  if (digits && !/^10*$/.test(digits) && (atom.kind !== "time" || Number(digits) === 0)) return null;
  if (atom.kind === "" && exponent !== "1") return null;
  const power = Math.abs(Number(exponent));
  const scale = Number(tens ? `1e${tens}` : (digits ?? 1)) * atom.scale ** power;
  const inverted = exponent.startsWith("-");
  if (atom.kind === "length" && power === 3) return { kinds: ["volume"], scale: scale * 1000, inverted };
  return { kinds: atom.kind === "" ? [] : Array(power).fill(atom.kind), scale, inverted };
}

function parseSpelling(spelling: string): Unit | null {
  for (const [pattern, scale, offset] of TEMPERATURES) {
    if (pattern.test(spelling)) return { above: "temperature", below: "", scale, offset, isFraction: false };
  }
  const above: string[] = [];
  const below: string[] = [];
  const expression = spelling
    .replace(BODY_SURFACE, "")
    .replace(/\{(24_?h(?:r|ours)?|[hl]pf)\}/, (_, unit: string) => unit.replace("_", ""))
    .replace(/\{([^{}]*)\}|\(?(feu|ddu)\)?/g, (_, braced?: string, bare?: string) => {
      const note = braced ?? bare ?? "";
      if (SIGNIFICANT_ANNOTATION.test(note)) above.push(`{${note}}`);
      return bare ? "" : "{}";
    })
    .replace(/^m(?=\/(ul|mcl|mm\^?3|cumm|cmm|mmcu)$)/, "million")
    .replace(/\((\d+)\.([a-z]+)\)/g, "$1$2")
    .replace(/\/\(([^()/]+)\)/g, (_, product: string) => `/${product.replace(/[.*]/g, "/")}`);
  if (/^$|[./*]$|^[.*]|[./*]{2}|\d\.\d/.test(expression)) return null;
  let scale = 1;
  for (const [, operator, text = ""] of expression.matchAll(/([./*]?)([^./*]+)/g)) {
    const term = parseTerm(text.replaceAll("{}", ""));
    // g/l-1 says "per" twice, and nobody can tell what was meant.
    if (!term || (term.inverted && operator === "/")) return null;
    const divides = term.inverted || operator === "/";
    (divides ? below : above).push(...term.kinds);
    scale = divides ? scale / term.scale : scale * term.scale;
  }
  const isFraction = FRACTION.test(spelling.replace(/(?<=.)\{.*\}$/, ""));
  if (isFraction && above.join() === below.join()) above.length = below.length = 0;
  return { above: above.sort().join(), below: below.sort().join(), scale, offset: 0, isFraction };
}

/** The meanings of a unit: none if it is unknown, and rarely two, as for G/L. */
export function parseUnit(unit: string): Unit[] {
  if (unit.length > LONGEST_SPELLING) return [];
  return possibleSpellings(unit).flatMap((spelling) => parseSpelling(spelling) ?? []);
}

export const isKnownUnit = (unit: string): boolean => parseUnit(unit).length > 0;
