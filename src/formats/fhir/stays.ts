import type { SourceConfig } from "../../config/sections/source-schema.js";
import { ADMISSION, DISCHARGE, type Statement } from "../statement.js";
import { isListedStay } from "../stays.js";
import { codingsOf, type Element, firstElements, isElement, text } from "./element.js";

const INPATIENT_CLASSES = new Set(["IMP", "ACUTE", "NONAC", "INPATIENT"]);
/** The rest of HL7's ActEncounterCode, and the words of FHIR's early releases. */
const OTHER_CLASSES = new Set(
  "AMB EMER FLD HH OBSENC PRENC SS VR AMBULATORY OUTPATIENT EMERGENCY HOME FIELD DAYTIME VIRTUAL WELLNESS URGENTCARE".split(
    " ",
  ),
);

const UNKNOWN_CLASS: Statement = {
  kind: "warning",
  codes: [ADMISSION, DISCHARGE],
  message:
    "Some Encounters have a class that is none of HL7's, such as IMP or AMB, so they are not taken as stays. " +
    "List the classes that are stays under the source's stays",
};

/** An Encounter's class is a Coding in R4, a list of CodeableConcepts in R5, and a word in DSTU2. */
function classCodings({ class: given }: Element): Element[] {
  if (typeof given === "string") return [{ code: given }];
  return firstElements(given).flatMap((one) => (one.coding ? codingsOf(one) : [one]));
}

const classCodes = (encounter: Element): string[] =>
  classCodings(encounter).flatMap(({ code }) => text(code)?.toUpperCase() ?? []);

export const classOf = (encounter: Element): string | undefined => classCodes(encounter)[0];

export function isInpatient(encounter: Element, source: SourceConfig): boolean {
  if (classCodes(encounter).some((code) => INPATIENT_CLASSES.has(code))) return true;
  return classCodings(encounter).some(({ system, code, display }) =>
    isListedStay(source, text(code), `${text(system)}|${text(code)}`, text(display)),
  );
}

/** An Encounter that is part of another is a move within that stay, as from one ward to the next. */
export const isPartOfAnother = ({ partOf }: Element): boolean =>
  isElement(partOf) && (partOf.reference ?? partOf.identifier) !== undefined;

/**
 * Whether it is unknown if this class of Encounter is a stay. A source that lists `stays` leaves no class
 * unknown.
 */
function hasUnknownClass(encounter: Element, { stays }: SourceConfig): boolean {
  return (
    !stays && !classCodes(encounter).some((code) => INPATIENT_CLASSES.has(code) || OTHER_CLASSES.has(code))
  );
}

export const classWarnings = (encounter: Element, source: SourceConfig): Statement[] =>
  hasUnknownClass(encounter, source) && classOf(encounter) !== undefined ? [UNKNOWN_CLASS] : [];
