import { foldName } from "../../formats/names.js";
import type { TableHead } from "./table-head.js";

const STAY_WORD = /inpatient|^hospitali[sz]|^admitted$|^(?:voll)?station(?:ä|ae)r/;
const OTHER_WORD = /outpatient|ambula|wellness|emergency|urgentcare|clinic|office|virtual|tele|home|daycase/;
/** The codes of HL7, FHIR, PCORnet and OMOP. They are short, so the column's name must say that it is a class. */
const STAY_CODE = /^(?:i|ip|ei|imp|acute|nonac|9201|262|8717)$/;
const OTHER_CODE = /^(?:o|e|op|av|ed|er|oa|th|amb|emer|9202|9203)$/;

/** Whether a class of visit is a stay in hospital, by its word or its usual code. */
export function isStayClass(cell: unknown): boolean {
  const name = foldName(String(cell));
  return (STAY_WORD.test(name) && !/^no[nt]/.test(name)) || STAY_CODE.test(name);
}

/** The column that tells a table's stays from its other visits, if it has both. */
export function findVisitClass(head: TableHead): number | undefined {
  const named = head
    .named("class")
    .concat(head.all.filter((at) => /visit.?concept/i.test(head.columns[at]!)));
  const has = (at: number, pattern: RegExp): boolean =>
    head.share(at, (cell) => pattern.test(foldName(String(cell)))) > 0;
  // Where a patient came from or went to is spelt with the same words.
  const isAboutPlace = (at: number): boolean =>
    /source|location|origin|from|dest|disposition|disch|reason|descr/i.test(head.columns[at]!);
  return [...named, ...head.all].find(
    (at) =>
      !isAboutPlace(at) &&
      ((has(at, STAY_WORD) && has(at, OTHER_WORD)) ||
        (named.includes(at) && (has(at, STAY_WORD) || has(at, STAY_CODE)) && has(at, OTHER_CODE))),
  );
}
