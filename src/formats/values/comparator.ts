/** Each sign, with its other spellings: typographic, as letters, and as a concept of OMOP. */
const SPELLINGS = {
  "<": "lt 4171756",
  "<=": "=< ≤ le 4171754",
  ">": "gt 4172704",
  ">=": "=> ≥ ge 4171755",
  "=": "== eq e 4172703 0",
};

const SIGNS = new Map(
  Object.entries(SPELLINGS).flatMap(([sign, others]) =>
    [sign, ...others.split(" ")].map((one) => [one, sign]),
  ),
);

/** The sign that a comparator in a field of its own stands for. */
export function comparatorNamed(text: string): string | undefined {
  return SIGNS.get(text.toLowerCase().replace(/\.0$/, ""));
}
