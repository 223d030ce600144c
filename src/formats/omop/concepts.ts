import type { Reading } from "../statement.js";

/** The visit concept of a stay in hospital. */
export const INPATIENT_VISIT = "9201";

export const GENDERS: ReadonlyMap<string, string> = new Map(Object.entries({ 8507: "M", 8532: "F" }));

export const OPERATORS: ReadonlyMap<string, Reading["comparator"] | "="> = new Map([
  ["4171756", "<"],
  ["4171754", "<="],
  ["4172703", "="],
  ["4171755", ">="],
  ["4172704", ">"],
]);

const UNITS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    8482: "[pH]",
    8483: "/min",
    8504: "g",
    8505: "h",
    8511: "wk",
    8512: "d",
    8519: "L",
    8541: "/min",
    8550: "min",
    8554: "%",
    8555: "s",
    8564: "pg",
    8576: "mg",
    8582: "cm",
    8583: "fL",
    8587: "mL",
    8588: "mm",
    8636: "g/L",
    8645: "U/L",
    8647: "/uL",
    8713: "g/dL",
    8723: "mg/g",
    8725: "ng/L",
    8729: "pmol/L",
    8734: "10*12/L",
    8736: "nmol/L",
    8739: "[lb_av]",
    8748: "ug/L",
    8749: "umol/L",
    8751: "mg/L",
    8752: "mm/h",
    8753: "mmol/L",
    8763: "U/mL",
    8784: "/uL",
    8795: "mL/min",
    8815: "10*6/uL",
    8817: "ng/dL",
    8837: "ug/dL",
    8840: "mg/dL",
    8842: "ng/mL",
    8845: "pg/mL",
    8848: "10*3/uL",
    8859: "ug/mL",
    8862: "mosm/kg",
    8876: "mm[Hg]",
    8923: "[IU]/L",
    8961: "10*3/mm3",
    8985: "[IU]/mL",
    9093: "u[IU]/mL",
    9289: "[degF]",
    9327: "[in_i]",
    9330: "[in_i]",
    9444: "10*9/L",
    9448: "a",
    9529: "kg",
    9531: "kg/m2",
    9546: "m",
    9550: "m[IU]/mL",
    9557: "meq/L",
    9579: "mmol/mol",
    9593: "ms",
    586323: "Cel",
  }),
);

/** A concept that is not listed becomes a unit that nothing converts, so that it cannot pass for no unit. */
export const unitOfConcept = (concept: string): string => UNITS.get(concept) ?? `concept ${concept}`;
