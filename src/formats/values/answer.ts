import { foldText } from "../names.js";

/** Words, and codes of HL7, SNOMED CT, LOINC and OMOP in that order. */
const SPELLINGS = {
  yes: "yes,true,positive,detected,present,reactive,y,pos",
  no:
    "no,false,negative,not detected,none detected,undetected,absent,not present,non-reactive,nonreactive,never,denied,none," +
    "n,neg,nd," +
    "373067005,260385009,260415000,2667000,410516002,131194007," +
    "la32-8,la6577-6,la11883-8,la9634-2,la15256-3,la137-2," +
    "4188540,9189,9190,4132135,45878245,45878583,45880296,45884086",
  unknown: "unknown,not asked,not done,unk,asku,nask,261665006,385660001,la4489-6",
} as const;

type YesOrNo = keyof typeof SPELLINGS;

const ANSWERS = new Map(
  Object.entries(SPELLINGS).flatMap(([answer, words]) =>
    words.split(",").map((word) => [word, answer as YesOrNo]),
  ),
);
const LONGEST_ANSWER = 40;

/**
 * Reads a word, a boolean or any spelling of a coded value as yes, no or unknown. Undefined for any other
 * value.
 */
export function answerOf(cell: unknown): YesOrNo | undefined {
  if (Array.isArray(cell)) return cell.map(answerOf).find(Boolean);
  if (typeof cell === "boolean") return cell ? "yes" : "no";
  if (typeof cell !== "string" || cell.length > LONGEST_ANSWER) return undefined;
  return ANSWERS.get(foldText(cell).replace(/ \(qualifier value\)$/, ""));
}
