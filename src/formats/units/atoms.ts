/** A unit with no operator in it. `kind` is what it measures, and is empty for a pure number. */
export interface Atom {
  readonly kind: string;
  readonly scale: number;
}

/** Mega is left out: in a feed that writes in capitals, the M of MU/L and MG/DL is milli. */
const PREFIXES: [string, number][] = [
  ["k kilo", 1e3],
  ["h hecto", 1e2],
  ["d deci", 1e-1],
  ["c centi", 1e-2],
  ["m milli", 1e-3],
  ["u mc micro", 1e-6],
  ["n nano", 1e-9],
  ["p pico", 1e-12],
  ["f femto", 1e-15],
];

const DAY = 86_400;
const POUND = 453.59237;

type AtomRow = [spellings: string, kind: string, scale: number];

const METRIC: AtomRow[] = [
  ["g gm gms gram grams gramme grammes", "mass", 1],
  ["mol mole moles", "amount", 1],
  ["eq equiv val equivalent equivalents", "charge", 1],
  ["osm os osmo osmol osmole osmoles", "osmoles", 1],
  ["l lt lit ltr liter liters litre litres", "volume", 1],
  ["m meter meters metre metres", "length", 1],
  ["s sec secs second seconds", "time", 1],
  ["pa pascal pascals", "pressure", 1],
  ["bar", "pressure", 1e5],
  // 133.322 pascals is UCUM's millimetre of mercury.
  ["m[hg] mhg", "pressure", 133_322],
  ["m[h2o] mh2o", "pressure", 9806.65],
  // UCUM keeps U and [IU] apart, but laboratories report one enzyme assay under either.
  ["u [u] iu [iu] ui ie unit units", "activity", 1],
  ["kat katal", "activity", 6e7],
];

const PLAIN: AtomRow[] = [
  ["kgs", "mass", 1000],
  ["mgs", "mass", 1e-3],
  ["[lb_av] [lb_us] lb lbs pound pounds", "mass", POUND],
  ["[oz_av] oz ounce ounces", "mass", POUND / 16],
  ["[stone_av] stone", "mass", POUND * 14],
  ["[in_i] [in_us] in inch inches", "length", 0.0254],
  ["[ft_i] [ft_us] ft foot feet", "length", 0.3048],
  ["cc", "volume", 1e-3],
  ["cumm cmm mmcu cubicmm mmcubed", "volume", 1e-6],
  ["min mn mins minute minutes", "time", 60],
  ["h hr hrs hour hours", "time", 3600],
  ["d day days", "time", DAY],
  ["wk wks week weeks", "time", 7 * DAY],
  ["mo month months", "time", (365.25 * DAY) / 12],
  ["a y yr yrs year years", "time", 365.25 * DAY],
  ["torr", "pressure", 133.322],
  ["atm", "pressure", 101_325],
  ["[psi] psi", "pressure", 6894.757293168],
  ["[ph] ph phunit phunits", "pH", 1],
  ["[hpf] hpf", "high-power field", 1],
  ["[lpf] lpf", "low-power field", 1],
  ["% percent pct", "", 1e-2],
  ["[ppth] ‰ permille", "", 1e-3],
  ["k th tho thds thou thous thousand thousands tsd", "", 1e3],
  ["lakh lakhs", "", 1e5],
  ["mil mill mio million millions", "", 1e6],
  ["giga gpt bil billion", "", 1e9],
  ["tera tpt", "", 1e12],
  ["# cell cells count counts copy copies wbc wbcs rbc rbcs", "", 1],
  ["beat beats breath breaths insp resp ratio fraction score point points index inr titer titre", "", 1],
];

function tabulate(): Map<string, Atom> {
  const atoms = new Map<string, Atom>();
  for (const [prefixes, factor] of PREFIXES) {
    for (const [spellings, kind, scale] of METRIC) {
      for (const prefix of prefixes.split(" ")) {
        for (const name of spellings.split(" ")) atoms.set(prefix + name, { kind, scale: factor * scale });
      }
    }
  }
  // Unprefixed names are set last, so that a whole word wins over a prefix and a shorter word.
  for (const [spellings, kind, scale] of [...METRIC, ...PLAIN]) {
    for (const name of spellings.split(" ")) atoms.set(name, { kind, scale });
  }
  return atoms;
}

export const ATOMS: ReadonlyMap<string, Atom> = tabulate();
