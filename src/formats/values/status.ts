import { Unusable } from "../../facts/dead-letter.js";
import type { Status } from "../../facts/fact.js";
import { foldText } from "../names.js";
import { isMissing } from "./missing.js";

/** FHIR's words, HL7's letters and those of laboratory systems. */
const SPELLINGS: Readonly<Record<Status, string>> = {
  preliminary:
    "p i r s o preliminary prelim pending registered partial provisional interim unverified inprogress unknown transcribed unauth",
  final: "f u v final finalized finalised verified authverified validated complete completed resulted",
  corrected: "c a b corrected correction amended appended modified revised edited updated",
  withdrawn:
    "w d x n cancelled canceled enteredinerror inerror deleted withdrawn retracted wrong void voided notdone",
};

const STATUSES = new Map(
  Object.entries(SPELLINGS).flatMap(([status, words]) =>
    words.split(" ").map((word) => [word, status as Status]),
  ),
);

const PUNCTUATION = /[\p{P}\s]/gu;

export function statusNamed(word: string): Status | undefined {
  return STATUSES.get(word) ?? STATUSES.get(foldText(word).replace(PUNCTUATION, ""));
}

/** Reads a status. An unknown word is refused, since it may be this feed's way to say that the result is wrong. */
export function readStatus(cell: unknown): Status {
  if (isMissing(cell)) return "final";
  const status = typeof cell === "string" ? statusNamed(cell) : undefined;
  if (status) return status;
  throw new Unusable(
    "unsupported",
    "The status is not a known spelling of preliminary, final, corrected or cancelled",
  );
}
