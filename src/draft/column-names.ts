/** Lower-case words with a space between them: `Patient.ID` and `patientId` are both `patient id`. */
export function wordsOf(name: string): string {
  return name
    .replace(/(\p{Ll})(\p{Lu})/gu, "$1 $2")
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]+/gu, " ")
    .trim();
}

const KEY = "(?: ?(?:id|identifier|key|no|nr|num|number|ref|reference|code|mrn|uuid))";
const PATIENT = "(?:patient|subject|person|participant|member|pat|pt|paciente|paziente)";
const WHEN = "(?: ?(?:at|on|date|time|datetime|dt|dttm|ts|utc))*";
const TEST = "(?:test|item|lab|analyte|observation|measurement|parameter|component|concept|variable|loinc)";

/** What columns are usually called, likeliest first. */
export const USUAL_NAMES = {
  patient: [
    `^${PATIENT}${KEY}?$`,
    `(?:^| )${PATIENT}${KEY}$`,
    "(?:^| )(?:mrn|pid|usubjid|subjid|nhs ?(?:no|number)|medical record number|hospital number)$",
    `^(?:record|case|study|stay|encounter|visit|admission)${KEY}$`,
    "^(?:id|identifier)$",
  ],
  time: [
    "^(?:event ?)?(?:time|timestamp|datetime|date time|ts)$",
    `^(?:chart|collect|effective|observ|measure|sampl|specimen|draw|taken|admi|visit)\\w*${WHEN}$`,
    "date|time|(?:^| )(?:at|on|dt|dttm|ts|when|zeit|datum)(?: |$)",
  ],
  issued: [
    `^(?:result ?)?(?:issued?|stored?|verified|report(?:ed)?|resulted|released|(?:last ?)?(?:updated?|modified))${WHEN}$`,
  ],
  birthDate: [`(?:^| )(?:dob|birth ?day|born|date of birth|birth${WHEN})$`],
  encounter: [`(?:^| )(?:encounter|stay|visit|admission|hadm|icustay)${KEY}$`, "^encounter$"],
  code: [
    `(?:^| )(?:code|loinc)$`,
    `^${TEST}${KEY}$`,
    `^${TEST}(?: ?(?:name|type))?$`,
    "^(?:measure|metric|biomarker|marker)$",
  ],
  value: [
    "^(?:valuenum|value as number|(?:numeric|num) ?(?:value|result))$",
    "(?:^| )(?:value|val|result|reading)(?: ?num)?$",
  ],
  unit: [
    "^(?:(?:value|result|reference) ?)?(?:units?|uom)(?: of measure| source value| name)?$",
    "(?:^| )(?:units?|uom)$",
  ],
  status: ["^(?:(?:result|observation|obs) ?)?status$"],
  id: [`^(?:result|observation|measurement|lab ?event|event)${KEY}$`],
  display: [`^(?:${TEST} ?)?(?:name|label|display|description)$`],
} as const;

export type Role = keyof typeof USUAL_NAMES;

/** The columns whose names suggest this role, likeliest first. */
export function namedLike(role: Role, columns: readonly string[]): number[] {
  const words = columns.map(wordsOf);
  const found = USUAL_NAMES[role].flatMap((source) => {
    const pattern = new RegExp(source);
    return words.flatMap((name, at) => (pattern.test(name) ? at : []));
  });
  return [...new Set(found)];
}

const IDENTIFYING =
  /(?:^| )(?:id|ids|identifier|uuid|guid|key|mrn|ssn|nhs|npi|accession|passport|name|surname|(?:first|last|full|family|given|patient)name|initials|address|street|city|zip|zipcode|postcode|postal|phone|telephone|email|dob|birth|comments?|notes?)(?: |$)|^(?:unnamed \d+|index|row|)$/;

/** Whether a column is named like something that points to a person, and so must not be shown or modelled. */
export function soundsIdentifying(name: string): boolean {
  const words = wordsOf(name);
  if (/weight|length|height/.test(words)) return false;
  return IDENTIFYING.test(words) || new RegExp(`^(?:${PATIENT}|record|account|order)${KEY}$`).test(words);
}

/** Whether small whole numbers in it are likely to be codes, with no order. */
export const soundsCategorical = (name: string): boolean =>
  /(?:type|category|group|race|ethnicity|site|ward|unit|centre|center|hospital|region|arm)$/.test(
    wordsOf(name),
  );
