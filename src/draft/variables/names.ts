import { splitCode } from "../../formats/meds.js";
import { analyteNamed } from "../../formats/units/find-analyte.js";
import { wordsOf } from "../../tables/columns/column-signs.js";
import type { CandidateVariable, MarkerRole } from "../survey/survey.js";

const LONGEST_NAME = 48;
/** The end of a code such as `GENDER//*`, which stands for a family of MEDS codes. */
const ANY_ANSWER = /\/\/\*$/;
const MARKER_CODES: readonly [MarkerRole, RegExp][] = [
  ["admission", /^(?:(?:hospital|icu)[ _-]?)?(?:admission|admit(?:ted)?)$/i],
  ["discharge", /^(?:(?:hospital|icu)[ _-]?)?discharged?$/i],
  ["death", /^(?:meds_)?(?:death|died|deceased)$/i],
  ["observation_end", /^observation_end$/],
];
/** What LOINC and SNOMED add to a name: the property, the usual specimen, the method and the kind of concept. */
const LABEL_QUALIFIERS =
  /\[[^\]]*\]| (?:in|of) (?:serum|blood|plasma).*| by .*|\((?:disorder|finding|procedure|situation)\)/g;

export const markerNamed = (code: string): MarkerRole | undefined =>
  MARKER_CODES.find(([, pattern]) => pattern.test(code.replace(ANY_ANSWER, "")))?.[0];

const snakeCase = (text: string): string =>
  `${wordsOf(text.toLowerCase()).slice(0, LONGEST_NAME)} `
    .slice(0, LONGEST_NAME)
    .replace(/ \S*$/, "")
    .replaceAll(" ", "_");

/**
 * Possible names for a variable, best first. A column keeps its name, and a code takes that of its label if
 * it has one.
 */
function namesFor({
  code,
  kind,
  role,
  labels: [label, ...qualifiers],
  aliases,
}: CandidateVariable): string[] {
  if (splitCode(code) && label === undefined) return [role ?? (snakeCase(code) || "code")];
  if (kind !== "code") return role ? [role, code] : [code];
  const analyte = aliases.map((alias) => analyteNamed(alias)?.names[0]).find(Boolean);
  const short = snakeCase(label?.toLowerCase().replace(LABEL_QUALIFIERS, "") ?? analyte ?? "");
  if (short !== "") {
    const name = /^\p{L}/u.test(short) ? short : `code_${short}`;
    return [
      ...(role ? [role] : []),
      name,
      ...qualifiers.flatMap((word) => (snakeCase(word) ? `${name}_${snakeCase(word)}` : [])),
    ];
  }
  const word = [code, ...aliases].find((one) => /^\p{L}/u.test(one));
  return [role ?? word ?? `code_${wordsOf(code).replaceAll(" ", "_")}`];
}

/** Gives each candidate a unique name. Of two with one label, the later gets a qualifier from the dictionary. */
export function nameAll(all: readonly CandidateVariable[]): Map<CandidateVariable, string> {
  const isColumn = ({ kind, code }: CandidateVariable): boolean =>
    (kind === "column" || kind === "person") && !ANY_ANSWER.test(code);
  const taken = new Set(all.filter(isColumn).map(({ code }) => code));
  const firstWithLabel = new Map<string | undefined, CandidateVariable>();
  return new Map(
    all.map((candidate) => {
      if (isColumn(candidate)) return [candidate, candidate.code];
      const rival = firstWithLabel.get(candidate.labels[0]);
      if (!rival) firstWithLabel.set(candidate.labels[0], candidate);
      const labels = candidate.labels.filter((word, at) => at === 0 || word !== rival?.labels[at]);
      const names = namesFor({ ...candidate, labels });
      let name = names.find((one) => !taken.has(one)) ?? names[0]!;
      for (let count = 2; taken.has(name); count++) name = `${names[0]}_${count}`;
      taken.add(name);
      return [candidate, name];
    }),
  );
}
