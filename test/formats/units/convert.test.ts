import ucum from "@lhncbc/ucum-lhc";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { ANALYTES } from "../../../src/formats/units/analytes.js";
import { unitConverter } from "../../../src/formats/units/convert.js";

const convert = (value, from, unit, settings = {}) =>
  unitConverter({ name: "x", from: [], unit, ...settings })(from)?.(value) ?? null;

describe("spellings", () => {
  it.each([
    [
      "10*9/L",
      "K/uL, k/µl, 10*3/uL, 10^9/L, x10^9/L, X10E9/L, x10E3/uL, x 10^3/mm3, 10⁹/L, ×10³/µL, 10**9/l",
    ],
    [
      "10*9/L",
      "x10(3)/mcL, thou/cumm, G/L, giga.l-1, Gpt/l, /nL, cells/nL, E9/l, 1e9/L, 10^3 cells/uL, 1000/uL",
    ],
    ["10*12/L", "M/uL, m/uL, 10*6/uL, T/L, tera.l-1, mill/mm3, /pL"],
    ["umol/L", "µmol/l, μmol/L, UMOL/L, ΜMOL/L, UMOLL, mcmol/L, micromol/L, µM, nmol/mL, umol.L-1, µmol l-1"],
    ["umol/L", "Âµmol/L, umol / l, micromoles per litre, µmol·L⁻¹, umol/\u200bL"],
    ["mg/dL", "MG/DL, mg%, mg/100mL, mg/100 ml, mg per dL, milligrams per deciliter"],
    ["mm[Hg]", "mmHg, mm Hg, MMHG, torr, MDC_DIM_MMHG"],
    ["Cel", "°C, ºC, ℃, degC, deg C, degrees C, C, celsius, MDC_DIM_DEGC"],
    ["/min", "bpm, {beats}/min, beats/min, 1/min, min-1, breaths per minute, MDC_DIM_BEAT_PER_MIN"],
    ["U/L", "IU/L, [IU]/L, [iU]/L, u/l, units/L, mU/mL"],
    ["m[IU]/L", "uIU/mL, µU/mL, MIU/L"],
    ["mL/min/{1.73_m2}", "mL/min/1.73m2, mL/min/1.73 m², ml/min/1,73m^2, MLMIN"],
    ["mg/d", "mg/24hr, mg/(24.h), mg/24 h, mg/{24_h}, mg/day"],
    ["kg/m2", "kg/m^2, kg/m², kg.m-2"],
    ["%", "percent, %{Hb}, /100{WBCs}, MDC_DIM_PERCENT"],
    ["ng{FEU}/mL", "ng/mL FEU, ug/L FEU, ng FEU/mL"],
  ])("reads as %s: %s", (unit, spellings) => {
    const misread = spellings.split(", ").filter((spelling) => convert(7.25, spelling, unit) !== 7.25);
    expect(misread).toEqual([]);
  });

  it.each([
    [98.6, "degF", "Cel", 37],
    [98.6, "°F", "°C", 37],
    [37, "Cel", "[degF]", 98.6],
    [310.15, "K", "Cel", 37],
    [185, "[lb_av]", "kg", 83.91458845],
    [70, "in", "cm", 177.8],
    [176, "g/L", "g/dL", 17.6],
    [176, "G/L", "g/dL", 17.6],
    [210_000, "{cells}/uL", "K/uL", 210],
    [0.41, "L/L", "%", 41],
    [40, "%", "1", 0.4],
    [1, "ukat/L", "U/L", 60],
    [3, "", "mg/dL", 3],
    [3, " ", "mg/dL", 3],
    [3, "GPL", "gpl", 3],
    [3, "furlongs", undefined, 3],
  ])("turns %d %s into %s", (value, from, to, expected) => {
    expect(convert(value, from, to)).toBe(expected);
  });

  it.each([
    ["furlongs", "mg/dL"],
    ["mg", "mg/dL"],
    ["mmol/L", "mg/dL"],
    ["mEq/L", "mmol/L"],
    ["mmol/mol", "%"],
    ["mg/g", "%"],
    ["mg/mmol", "mg/g"],
    ["{score}", "%"],
    ["%", "10*9/L"],
    ["109/L", "10*9/L"],
    ["g/L", "10*9/L"],
    ["g/l-1", "g/L"],
    ["/[HPF]", "/[LPF]"],
    ["/{HPF}", "/uL"],
    ["ng{FEU}/mL", "ng{DDU}/mL"],
    ["{Log_copies}/mL", "{copies}/mL"],
    ["log10 IU/mL", "IU/mL"],
    ["mL/min/m2", "mL/min"],
    ["258814008", "1"],
    ["mg/", "mg"],
    ["__proto__", "mg"],
    ["constructor", "mg"],
  ])("never passes %s as %s", (from, to) => {
    expect(convert(1, from, to)).toBeNull();
  });
});

describe("analytes", () => {
  it.each([
    ["creatinine", [], 106.1, "umol/L", "mg/dL", 1.2],
    ["creatinine_day2", [], 1.2, "mg/dL", "umol/L", 106.1],
    ["baselineSerumCreatinine", [], 0.1061, "mmol/L", "mg/dL", 1.2],
    ["kidney", ["http://loinc.org|2160-0"], 106.1, "umol/L", "mg/dL", 1.2],
    ["kidney", ["Creatinine"], 106.1, "umol/L", "mg/dL", 1.2],
    ["glucose", [], 5.55, "mmol/L", "mg/dL", 100],
    ["bilirubin_total", [], 17.1, "umol/L", "mg/dL", 1],
    ["hemoglobin", [], 6.206, "mmol/L", "g/dL", 10],
    ["potassium", [], 4.1, "mEq/L", "mmol/L", 4.1],
    ["calcium", [], 5, "mEq/L", "mmol/L", 2.5],
    ["calcium", [], 5, "mEq/L", "mg/dL", 10.02],
    ["cholesterol", ["2085-9"], 1, "mmol/L", "mg/dL", 38.67],
    ["bicarbonate", ["2028-9"], 24, "mEq/L", "mmol/L", 24],
    ["hba1c", [], 53, "mmol/mol", "%", 7],
    ["hba1c", [], 7, "%", "mmol/mol", 53],
    ["bun", [], 10, "mmol/L", "mg/dL", 28.01],
    ["blood_urea_nitrogen", [], 10, "mmol/L", "mg/dL", 28.01],
    ["urea", [], 10, "mmol/L", "mg/dL", 60.06],
    ["bun", ["3094-0", "22664-7"], 10, "mmol/L", "mg/dL", 28.01],
    ["urea", ["3094-0", "22664-7"], 28.01, "mg/dL", "mmol/L", 10],
  ])("knows %s from %j", (name, from, value, given, unit, expected) => {
    expect(convert(value, given, unit, { name, from }) / expected).toBeCloseTo(1, 3);
  });

  it.each([
    ["creatinine_clearance", []],
    ["creatine", []],
    ["albumin_creatinine_ratio", []],
    ["ca_125", []],
    ["lactate_dehydrogenase", []],
    ["glucose", ["2160-0"]],
    ["urea", ["3094-0"]],
  ])("guesses no analyte for %s from %j", (name, from) => {
    expect(convert(1, "mmol/L", "mg/dL", { name, from })).toBeNull();
  });

  it("lists each LOINC code once, with a valid check digit", () => {
    const codes = ANALYTES.flatMap(({ loinc }) => loinc);
    const luhn = (code) =>
      [...code.replace("-", "")]
        .reverse()
        .reduce((sum, digit, i) => sum + (i % 2 ? (digit * 2) % 9 || +digit : +digit), 0);
    expect(codes.filter((code) => luhn(code) % 10 !== 0)).toEqual([]);
    expect(new Set(codes).size).toBe(codes.length);
  });

  it("puts a variable's own molar mass and factors first", () => {
    expect(convert(2, "mmol/L", "mg/dL", { name: "glucose", molarMass: 50 })).toBe(10);
    const own = { name: "creatinine", factors: { "umol/L": 0.01, drops: 3 } };
    expect(convert(100, "µmol/l", "mg/dL", own)).toBe(1);
    expect(convert(0.1, "mmol/L", "mg/dL", own)).toBe(1);
    expect(convert(2, "DROPS", "mg/dL", own)).toBe(6);
    expect(convert(10, "mg/L", "mg/dL", own)).toBe(1);
  });
});

describe("beside the UCUM reference library", () => {
  const reference = ucum.UcumLhcUtils.getInstance();
  const over = (tops, bottoms) => tops.flatMap((top) => bottoms.map((bottom) => `${top}/${bottom}`));
  const volumes = ["L", "dL", "mL", "uL", "mm3"];
  const masses = over(["g", "mg", "ug", "ng", "pg"], volumes);
  const amounts = over(["mol", "mmol", "umol", "nmol", "pmol"], volumes);
  const families = [
    masses,
    amounts,
    over(["", "10*3", "10*6", "10*9", "10*12", "{cells}"], volumes),
    over(["U", "mU", "kU", "ukat", "nkat"], ["L", "mL"]),
    over(["L", "mL"], ["s", "min", "h", "d", "(24.h)"]),
    ["Cel", "[degF]", "K"],
    ["kg", "g", "[lb_av]", "[oz_av]", "[stone_av]"],
    ["m", "cm", "mm", "[in_i]", "[ft_i]"],
    ["mm[Hg]", "kPa", "cm[H2O]", "mbar", "atm", "[psi]"],
    ["a", "mo", "wk", "d", "h", "min", "s", "ms"],
    ["fL", "um3", "pL", "cm3"],
  ];

  it.each(families.map((units) => [units[0], units]))("agrees on every pair of units like %s", (_, units) => {
    for (const from of units) {
      for (const to of units) {
        expect(
          convert(12.5, from, to) / reference.convertUnitTo(from, 12.5, to).toVal,
          `${from} to ${to}`,
        ).toBeCloseTo(1, 9);
      }
    }
  });

  it("agrees between mass and moles", () => {
    for (const [i, from] of masses.entries()) {
      const to = amounts[(i * 7) % amounts.length];
      const { toVal } = reference.convertUnitTo(from, 12.5, to, { molecularWeight: 113.12 });
      expect(convert(12.5, from, to, { name: "creatinine" }) / toVal, `${from} to ${to}`).toBeCloseTo(1, 9);
    }
  });

  it("refuses to cross from one family to another", () => {
    const crossings = families.flatMap((one) =>
      families.filter((other) => other !== one).map((other) => [one[1], other[1]]),
    );
    expect(crossings.filter(([from, to]) => convert(1, from, to) !== null)).toEqual([]);
  });
});

it("gives a finite number or a refusal for any spelling", () => {
  const pieces = fc.constantFrom(..."mg dL L mol 10 * ^ 99 0 -1 / . ( ) { } % e K µ ² h 24".split(" "), " ");
  const spelling = fc.oneof(
    fc.string({ unit: "binary" }),
    fc.array(pieces, { maxLength: 12 }).map((parts) => parts.join("")),
  );
  fc.assert(
    fc.property(spelling, fc.constantFrom("mg/dL", "/L", "%", "h"), (from, to) => {
      const value = convert(1, from, to, { name: "calcium" });
      return value === null || (Number.isFinite(value) && value > 0);
    }),
    { seed: 1, numRuns: 5000 },
  );
});

it.each([
  ["mL/min/{1.73_m2}", ["mL/min{1.73m2}", "mL/min/1.73", "mL/min (1.73 sq m)"]],
  ["U/L", ["IntlUnit/L", "I.U./L", "Unit(s)/L", "International Units/L", "mIntlUnit/mL", "U/L at 37°C"]],
  ["10*9/L", ["k/mm cu", "K/cu.mm", "x10 9/L", "bil/L", "1,000/uL"]],
  ["mosm/kg", ["mOsm/kg H2O", "mosmol/kg water"]],
  ["mmol/L", ["mM/L", "MM/L", "mmol/L (calc)"]],
])("takes a laboratory's spellings of %s", (unit, spellings) => {
  const converter = unitConverter({ name: "x", from: [], unit });
  expect(spellings.filter((spelling) => converter(spelling)?.(2) !== 2)).toEqual([]);
});
