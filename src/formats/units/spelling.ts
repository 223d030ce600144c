/** UCUM's name as a code system in FHIR. */
export const UCUM = "http://unitsofmeasure.org";

const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

/** Whole units that follow no grammar: slashless codes of older laboratory systems, and IEEE 11073's. */
const IDIOMS = new Map(
  Object.entries({
    mmoll: "mmol/l",
    umoll: "umol/l",
    nmoll: "nmol/l",
    pmoll: "pmol/l",
    meql: "meq/l",
    mgdl: "mg/dl",
    mgl: "mg/l",
    gdl: "g/dl",
    ngml: "ng/ml",
    iul: "iu/l",
    mlmin: "ml/min",
    bpm: "/min",
    "br/min": "/min",
    "b/min": "/min",
    mmofhg: "mmhg",
    "mm/hg": "mmhg",
    "mm/1sthr": "mm/h",
    lpm: "l/min",
    "mg%": "mg/dl",
    "g%": "g/dl",
    "gm%": "g/dl",
    "vol%": "%",
    mdc_dim_percent: "%",
    mdc_dim_mmhg: "mmhg",
    mdc_dim_kilo_pascal: "kpa",
    mdc_dim_cm_h2o: "cmh2o",
    mdc_dim_degc: "cel",
    mdc_dim_fahr: "degf",
    mdc_dim_beat_per_min: "/min",
    mdc_dim_puls_per_min: "/min",
    mdc_dim_resp_per_min: "/min",
    mdc_dim_x_l_per_min: "l/min",
    mdc_dim_milli_l: "ml",
    mdc_dim_kilo_g: "kg",
    mdc_dim_centi_m: "cm",
  }),
);

/** Spellings of laboratories, in lower case and without spaces, each with its plain replacement. */
const LABORATORY_SPELLINGS: readonly [RegExp, string][] = [
  [/\(s\)|\(?calc(?:ulated)?\)?$|(?<=[a-z])\.$|(?<=u\/l)\(?(?:at|@)?37°?c?\)?$|^enzyme(?=u)/g, ""],
  [/(?:international|int'?l|int|i\.|i)[._]?u(?:nits?|\.)?(?=\/|$)/, "iu"],
  [/cu\.mm|mm\.cu/, "cumm"],
  [/^cu(?:bic)?microns?$/, "fl"],
  [/(?:sq\.?m(?:eters?|etres?)?|me2)(?=[)}]?$)/, "m2"],
  [/(?<=min)\.(?=1\.73)/, "/"],
  // OMOP's spelling of 1.73 square metres.
  [/\(173\.10\*-2\.m2\)$/, "1.73m2"],
  [/^cells(?=x?10)/, ""],
  [/^(x?1),(?=000\/)/, "$1"],
  [/^(deg)\./, "$1"],
  // Osmolality is always by the kilogram of water.
  [/(?<=os\w{0,5}\/kg)[./_]?[({]?(?:h2[o0]|water)[)}]?$/, ""],
];

const raised = (digits: string): string =>
  `^${[...digits].map((digit) => "0123456789-"[SUPERSCRIPTS.indexOf(digit)]).join("")}`;

/** One spelling for the many ways to type a unit: lower case, ASCII, no spaces, powers as `10^9`. */
export function plainSpelling(unit: string): string {
  const typed = unit
    // Superscripts are replaced before NFKC, which would turn 10⁹ into 109 and the ordinal sign into an o.
    .replace(/[⁰¹²³⁴-⁹⁻]+/g, raised)
    .replace(/Â?[º˚°]/g, "°")
    .replace(/Â(?=µ)|\p{Cf}/gu, "")
    .normalize("NFKC")
    .trim()
    .toLowerCase()
    .replaceAll("μ", "u")
    .replaceAll("−", "-")
    .replace(/[·⋅]/g, ".")
    .replace(/(^|\s)per\s/g, "/")
    .replace(/(?<=[a-z\d])\s+(?=[a-z]+\^?-\d)/g, ".")
    .replace(/^(x ?)?10[ s~](\d\d?)(?= ?\/)/, "10^$2")
    .replace(/\s+/g, "");
  const text = LABORATORY_SPELLINGS.reduce((so, [habit, plain]) => so.replace(habit, plain), typed)
    .replace(/^[x×*](?=1|e\d)/, "")
    // Laboratories write 10E9 for ten to the ninth, never for ten times that.
    .replace(/(?<![\d.])(?:10(?:\*\*?|\^|e|exp)|1e|^e)\+?(-?\d+)/g, "10^$1")
    .replace(/(?<![\d.])10\^?\((-?\d+)\)/g, "10^$1");
  return IDIOMS.get(text) ?? text;
}

const MOLAR_BY_VOLUME = /^[mnpu]m\/[dm]?l$/;
const MOLAR = /^[mnpuµμ]?M$/;

/**
 * The plain spellings that a unit may stand for. A capital can make it ambiguous, as in G/L (grams or 10^9
 * per litre), and then the other unit of the conversion decides.
 */
export function possibleSpellings(unit: string): string[] {
  const plain = plainSpelling(unit);
  const typed = unit.trim();
  if (MOLAR.test(typed)) return typed === "M" ? ["mol/l", "m"] : [`${plain}ol/l`];
  // `mm/L` cannot be a length for each litre, so it is read as mmol/L.
  if (MOLAR_BY_VOLUME.test(plain)) return [plain.replace("m/", "mol/")];
  if (/^G ?\//.test(typed)) return [plain, `giga${plain.slice(1)}`];
  if (/^T ?\//.test(typed)) return [`tera${plain.slice(1)}`];
  return [plain];
}
