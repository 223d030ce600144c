import type { Variable } from "../../config/sections/variable-schema.js";
import { type Analyte, HBA1C } from "./analytes.js";
import { findAnalytes } from "./find-analyte.js";
import { LONGEST_SPELLING, parseUnit, type Unit } from "./parse.js";
import { plainSpelling } from "./spelling.js";

export type Conversion = (value: number) => number;
export type UnitSettings = Pick<Variable, "name" | "from" | "unit" | "molarMass" | "factors">;

/** The cache is bounded, since a feed may spell a new unit in every message. */
const CACHED_SPELLINGS = 256;

const unchanged: Conversion = (value) => value;

/** Rounds off floating-point error, which would put 98.6 °F just outside a range that ends at 37 °C. */
const withoutRoundingNoise = (value: number): number => Number(value.toPrecision(14));

function linear(factor: number, offset = 0): Conversion {
  return withoutRoundingNoise(factor) === 1 && offset === 0
    ? unchanged
    : (value) => withoutRoundingNoise(value * factor + offset);
}

function rescale(from: Unit, to: Unit): Conversion | null {
  if (from.above !== to.above || from.below !== to.below) return null;
  const conversion = linear(from.scale / to.scale, (from.offset - to.offset) / to.scale);
  const isBareNumber = from.above === "" && from.below === "";
  return isBareNumber && conversion !== unchanged && !(from.isFraction && to.isFraction) ? null : conversion;
}

function throughMoles(
  from: Unit,
  to: Unit,
  molarMass: number | null,
  valence: number | null,
): Conversion | null {
  const perMole = new Map([
    ["amount", 1],
    ["mass", molarMass],
    ["charge", valence],
  ]);
  const [source, target] = [perMole.get(from.above), perMole.get(to.above)];
  if (!source || !target || from.below !== to.below) return null;
  return linear(((from.scale / source) * target) / to.scale);
}

/** The master equation between the two scales: NGSP % = 0.09148 × IFCC mmol/mol + 2.152. */
function betweenHba1cScales(from: Unit, to: Unit): Conversion | null {
  const isIfcc = (unit: Unit): boolean => unit.above === "amount" && unit.below === "amount";
  const [slope, intercept] = [0.9148, 0.02152];
  if (isIfcc(from) && to.isFraction) return linear((from.scale * slope) / to.scale, intercept / to.scale);
  if (from.isFraction && isIfcc(to))
    return linear(from.scale / slope / to.scale, -intercept / slope / to.scale);
  return null;
}

function firstConversion(
  from: string,
  to: string,
  convert: (from: Unit, to: Unit) => Conversion | null,
): Conversion | null {
  const targets = parseUnit(to);
  return (
    parseUnit(from).flatMap((source) => targets.flatMap((target) => convert(source, target) ?? []))[0] ?? null
  );
}

/** The molar mass or valence that all the analytes share, as cholesterol and HDL do. Null if they differ. */
function sharedConstant(analytes: readonly Analyte[], figure: "molarMass" | "valence"): number | null {
  const [first, ...others] = analytes.map((analyte) => analyte[figure]);
  return others.every((other) => other === first) ? (first ?? null) : null;
}

/** The built-in analytes that a variable's name and codes point to. */
export function analytesOf(variable: UnitSettings): Analyte[] {
  const unitIsMolar = parseUnit(variable.unit ?? "")[0]?.above === "amount";
  const codes = variable.from.filter((code) => code !== variable.name);
  return findAnalytes(variable.name, codes, unitIsMolar);
}

function findConversion(variable: UnitSettings, unit: string): Conversion | null {
  if (unit.trim() === "") return unchanged;
  const factors = Object.entries(variable.factors ?? {});
  const spelling = plainSpelling(unit);
  const own =
    factors.find(([key]) => key === unit) ?? factors.find(([key]) => plainSpelling(key) === spelling);
  if (own) return linear(own[1]);
  if (variable.unit === undefined) return unchanged;
  const direct = firstConversion(unit, variable.unit, rescale);
  if (direct) return direct;
  if (spelling === plainSpelling(variable.unit) && parseUnit(unit).length === 0) return unchanged;
  for (const [key, factor] of factors) {
    const toKey = firstConversion(unit, key, rescale);
    if (toKey) return (value) => withoutRoundingNoise(toKey(value) * factor);
  }
  const analytes = analytesOf(variable);
  if (analytes.length === 1 && analytes[0] === HBA1C)
    return firstConversion(unit, variable.unit, betweenHba1cScales);
  const molarMass = variable.molarMass ?? sharedConstant(analytes, "molarMass");
  return firstConversion(unit, variable.unit, (from, to) =>
    throughMoles(from, to, molarMass, sharedConstant(analytes, "valence")),
  );
}

/**
 * Makes a function that returns the conversion from a feed's unit to the variable's, or null where there is
 * none. A blank unit is the variable's own, and a variable with no unit takes values as they come.
 */
export function unitConverter(variable: UnitSettings): (unit: string) => Conversion | null {
  const cache = new Map<string, Conversion | null>();
  return (unit) => {
    if (unit.length > LONGEST_SPELLING) return variable.unit === undefined ? unchanged : null;
    let conversion = cache.get(unit);
    if (conversion === undefined) {
      conversion = findConversion(variable, unit);
      if (cache.size >= CACHED_SPELLINGS) cache.clear();
      cache.set(unit, conversion);
    }
    return conversion;
  };
}
