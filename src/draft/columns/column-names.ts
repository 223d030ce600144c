import { wordsOf } from "../../tables/columns/column-signs.js";

const KEY = "(?: ?(?:id|identifier|key|no|nr|num|number|ref|reference|code|mrn|uuid))";
const PATIENT = "(?:patient|subject|person|participant|member|pat|pt|paciente|paziente)";
const WHEN = "(?: ?(?:at|on|date|time|datetime|dt|dttm|ts|utc))*";
const TEST = "(?:test|item|lab|analyte|observation|measurement|parameter|component|concept|variable|loinc)";

/** Patterns of the usual names for each role of a column, likeliest first. */
export const USUAL_NAMES = {
  patient: [
    `^${PATIENT}${KEY}?$`,
    `(?:^| )${PATIENT}${KEY}$`,
    "^patient ?unit ?stay ?id$",
    "(?:^| )(?:mrn|pid|usubjid|subjid|nhs ?(?:no|number)|medical record number|hospital number)$",
    `^(?:record|case|study|stay|encounter|visit|admission)${KEY}$`,
    "^(?:id|identifier)$",
  ],
  time: [
    "^(?:event ?)?(?:time|timestamp|datetime|date time|ts)$",
    `^(?:chart|collect|effective|observ|measure|sampl|specimen|draw|taken|admi|visit)\\w*${WHEN}$`,
    "date|time|(?:^| )(?:at|on|dt|dttm|ts|when|zeit|datum)(?: |$)",
  ],
  admission: [
    `^(?:(?:hosp|hospital|icu|stay|visit|encounter|(?:date|time) of) ?)?(?:adm(?:i[st]\\w*?)?|arriv(?:al|ed)|entry|in|start(?:ed)?|begin)${WHEN}$`,
  ],
  discharge: [
    `^(?:(?:hosp|hospital|icu|stay|visit|encounter|(?:date|time) of) ?)?(?:dis(?:ch\\w*?)?|depart(?:ure|ed)|exit|out|left|end(?:ed)?|stop)${WHEN}$`,
  ],
  death: [`(?:^| )(?:dod|death|died|deceased|expired?)${WHEN}$`],
  issued: [
    `^(?:result ?)?(?:issued?|stored?|verified|report(?:ed)?|resulted|released|available|validated|authori[sz]ed|(?:last ?)?(?:updated?|modified))${WHEN}$`,
  ],
  /**
   * In a table that also has the time of a result or a diagnosis, these names mean its time of issue. In
   * other tables they mean the event time.
   */
  recorded: [`^(?:result|record(?:ed)?|entered|registered|documented|filed|signed)${WHEN}$`],
  birthDate: [`(?:^| )(?:dob|birth ?day|born|date of birth|birth${WHEN})$`],
  encounter: [
    `(?:^| )(?:encounter|enc|stay|visit|admission|adm|hadm|icustay|hospitali[sz]ation|episode|spell|case)${KEY}$`,
    "^(?:encounter|csn)$",
  ],
  code: [
    `(?:^| )(?:code|loinc)$`,
    `^${TEST}${KEY}$`,
    `^${TEST}(?: ?(?:name|type))?$`,
    "^(?:measure|metric|biomarker|marker)$",
  ],
  event: [
    `^(?:diagnosis|dx|icd ?\\d*|condition|procedure|drug|medication|atc|snomed|event)(?:${KEY}| ?name| ?type)?$`,
  ],
  value: [
    "^(?:valuenum|value as number|(?:numeric|num) ?(?:value|result))$",
    "(?:^| )(?:value|val|result|reading)(?: ?num)?$",
    `^${TEST}(?:value|result)$`,
  ],
  unit: [
    "^(?:(?:value|result|reference) ?)?(?:units?|uom)(?: of measure| source value| name)?$",
    "(?:^| )(?:units?|uom)$",
  ],
  comparator: ["(?:^| )(?:comparator|operator|modifier|qualifier|sign)$"],
  class: ["(?:class|type|setting|kind|category|art)(?: ?(?:c|cd|code|name))?$"],
  status: ["^(?:(?:result|observation|obs) ?)?status$"],
  id: [`^(?:(?:lab ?)?result(?: cm)?|observation|measurement|lab ?event|event)${KEY}$`],
  display: [`^(?:${TEST} ?)?(?:long |short )?(?:name|label|display|description|title)$`],
} as const;

export type ColumnRole = keyof typeof USUAL_NAMES;

/** The columns whose names suggest this role, likeliest first. */
export function namedLike(role: ColumnRole, columns: readonly string[]): number[] {
  const words = columns.map(wordsOf);
  const found = USUAL_NAMES[role].flatMap((source) => {
    const pattern = new RegExp(source);
    return words.flatMap((name, at) => (pattern.test(name) ? at : []));
  });
  return [...new Set(found)];
}

/** A name without its words for a date or a time, so that `ADMIT_DATE` and `admittime` give the same. */
export const withoutTimeWords = (name: string): string =>
  wordsOf(name)
    .replace(/date|time|datum|(?:uhr)?zeit|(?:^| )(?:at|on|of|dt|tm|dttm|ts|hour|hhmm)(?= |$)/g, "")
    .replaceAll(" ", "");

/** Whether a time of issue is only that of the row's last change, which an export or a later edit may have set. */
export const isLastChangeName = (name: string): boolean => /updat|modif/i.test(name);

const IDENTIFYING =
  /(?:^| )(?:id|ids|identifier|uuid|guid|key|mrn|ssn|nhs|npi|accession|passport|name|surname|(?:first|last|full|family|given|patient)name|initials|address|street|city|zip|zipcode|postcode|postal|phone|telephone|email|dob|birth|comments?|notes?)(?: |$)|^(?:unnamed \d+|index|row|)$/;

/** Whether a column is named like something that points to a person, and so must not be shown or modelled. */
export function isIdentifyingName(name: string): boolean {
  const words = wordsOf(name);
  if (/weight|length|height/.test(words)) return false;
  return IDENTIFYING.test(words) || new RegExp(`^(?:${PATIENT}|record|account|order)${KEY}$`).test(words);
}

/** Whether a column's name suggests that its small whole numbers are codes with no order. */
export const isCategoryName = (name: string): boolean =>
  /(?:type|category|group|race|ethnicity|site|ward|unit|centre|center|hospital|region|arm)$/.test(
    wordsOf(name),
  );

/** Whether a column of a stay or a patient tells how things ended, which no forecast could have known. */
export const isOutcomeName = (name: string): boolean =>
  /(?:^| )(?:died|dead|death|deceased|expired?|mortality|alive|surviv\w*|readmi\w*|outcome)(?: |$)/.test(
    wordsOf(name),
  );

/** Whether a column's name suggests a value that is known only once the stay is over. */
export const isEndOfStayName = (name: string): boolean =>
  /(?:^| )(?:disch\w*|disposition|los|length of stay|drg|cost|charges)(?: |$)/.test(wordsOf(name));
