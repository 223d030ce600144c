export interface Analyte {
  /** Whole names, in lower case, with a space between words. The first is the usual one. */
  readonly names: readonly string[];
  readonly loinc: readonly string[];
  /**
   * In g/mol. For BUN it is that of urea's nitrogen, and for phosphate that of its phosphorus, as their mass
   * units weigh those.
   */
  readonly molarMass: number | null;
  /** Equivalents per mole, which converts between mEq and mmol. */
  readonly valence: number | null;
}

function analyte(
  names: string,
  molarMass: number | null,
  loinc = "",
  valence: number | null = null,
): Analyte {
  return { names: names.split(", "), loinc: loinc.split(" ").filter(Boolean), molarMass, valence };
}

export const UREA = analyte("urea", 60.06, "3091-6 22664-7");
export const UREA_NITROGEN = analyte("bun, urea nitrogen", 28.014, "3094-0 6299-2 14937-7 59570-2");
/** The codes of urea in moles. They fit both urea and urea nitrogen, since a mole of either is a mole of urea. */
export const MOLAR_UREA_CODES: readonly string[] = ["22664-7", "14937-7", "59570-2"];

export const HBA1C = analyte(
  "hba1c, a1c, hb a1c, hemoglobin a1c, haemoglobin a1c, glycated hemoglobin, glycated haemoglobin",
  null,
  "4548-4 17856-6 59261-8",
);

export const ANALYTES: readonly Analyte[] = [
  analyte("creatinine, creat, crea, scr, cr", 113.12, "2160-0 38483-4 14682-9 59826-8 2161-8 14683-7"),
  UREA,
  UREA_NITROGEN,
  HBA1C,
  analyte("glucose, gluc, glu", 180.156, "2345-7 2339-0 14749-6 15074-8 1558-6 14771-0 41653-7 1554-5"),
  analyte("cholesterol, chol", 386.65, "2093-3 14647-2 35200-5"),
  analyte("hdl, hdl cholesterol, hdl c, cholesterol hdl", 386.65, "2085-9 14646-4"),
  analyte("ldl, ldl cholesterol, ldl c, cholesterol ldl", 386.65, "2089-1 13457-7 18262-6 22748-8 39469-2"),
  analyte("triglycerides, triglyceride, trig", 885.7, "2571-8 14927-8 35217-9"),
  analyte("bilirubin, bili, tbili, tbil", 584.66, "1975-2 14631-6 42719-5 1968-7 14629-0 1971-1"),
  analyte("uric acid, urate", 168.11, "3084-1 14933-6"),
  analyte("lactate, lactic acid", 90.08, "2524-7 32693-4 2518-9 2519-7 14118-4", 1),
  analyte("sodium, na", 22.99, "2951-2 2947-0 2955-3", 1),
  analyte("potassium, k", 39.098, "2823-3 6298-4 2828-2", 1),
  analyte("chloride, cl", 35.453, "2075-0 2069-3", 1),
  analyte("bicarbonate, hco3, bicarb", 61.017, "1963-8 1959-6 1960-4 14627-4", 1),
  analyte("co2, tco2, carbon dioxide", null, "2028-9 20565-8", 1),
  analyte("anion gap", null, "1863-0 10466-1 33037-3", 1),
  analyte("base excess, base deficit", null, "11555-0 1925-7", 1),
  analyte("calcium, ca", 40.078, "17861-6 2000-8 49765-1 1994-3 1995-0 17864-0", 2),
  analyte("magnesium, mg", 24.305, "19123-9 2601-3", 2),
  analyte("phosphate, phosphorus, phos", 30.974, "2777-1 14879-1"),
  analyte("iron, fe", 55.845, "2498-4 14798-3"),
  analyte("lithium", 6.94, "14334-7", 1),
  // By convention a mole of haemoglobin is a mole of one of its four chains.
  analyte("hemoglobin, haemoglobin, hgb, hb", 16_114.5, "718-7 59260-0 20509-6 30313-1"),
  analyte("albumin, alb", 66_500, "1751-7 61151-7 61152-5 54347-0"),
  analyte("ammonia", 17.031, "16362-6 22763-7"),
  analyte("ethanol", 46.07, "5643-2 14719-9"),
  analyte("cortisol", 362.46, "2143-6 14675-3"),
  analyte("testosterone", 288.42, "2986-8 14913-8"),
  analyte("thyroxine, t4, ft4", 776.87, "3024-7 14920-3 3026-2 14921-1"),
  analyte("triiodothyronine, t3, ft3", 650.97, "3051-0 14928-6 3053-6"),
  analyte("vitamin b12, b12, cobalamin", 1355.37, "2132-9 14685-2"),
  analyte("folate", 441.4, "2284-8 14732-2"),
  analyte("vitamin d, 25 oh vitamin d, 25 hydroxyvitamin d", 400.64, "1989-3 62292-8 14635-7"),
  analyte("homocysteine", 135.18, "13965-9"),
];
