import { didYouMean } from "../config/problem.js";
import { UsageError } from "../errors.js";
import { BIRTH_DATE } from "../facts/fact.js";
import { foldName } from "../formats/names.js";
import { LIMITS } from "../limits.js";
import { wordsOf } from "./column-names.js";
import type { Profile } from "./profile.js";
import { draftSettings, type Settings } from "./settings.js";
import type { Survey } from "./survey.js";

export interface VariableDraft extends Settings {
  readonly name: string;
  readonly from: string;
  readonly isOutcome: boolean;
  /** A code too rare to model. It is written as a comment, ready to be switched on. */
  readonly isSpare: boolean;
}

/** A laboratory has hundreds of tests, most of them ordered for a handful of patients. */
const MOST_CODES = 50;
const MOST_SPARES = 100;
const LONGEST_NAME = 48;

/** A column keeps its name. A code takes that of its label, if it has one. */
function nameOf({ code, display }: Profile): string {
  const label = wordsOf(
    display?.toLowerCase().replace(/\[[^\]]*\]| (?:in|of) (?:serum|blood|plasma).*| by .*/g, "") ?? "",
  );
  if (label !== "") return `${label} `.slice(0, LONGEST_NAME).replace(/ \S*$/, "").replaceAll(" ", "_");
  return /^\p{L}/u.test(code) ? code : `code_${wordsOf(code).replaceAll(" ", "_")}`;
}

function nameAll(profiles: readonly Profile[], isWide: boolean): Map<Profile, string> {
  const taken = new Set<string>();
  return new Map(
    profiles.map((profile) => {
      const wanted = isWide ? profile.code : nameOf(profile);
      let name = wanted;
      for (let count = 2; taken.has(name); count++) name = `${wanted}_${count}`;
      taken.add(name);
      return [profile, name];
    }),
  );
}

function findOutcome(outcome: string, names: Map<Profile, string>, survey: Survey): Profile {
  const aliases = ([profile, name]: [Profile, string]): string[] => [
    name,
    profile.code,
    profile.display ?? name,
  ];
  const exact = [...names].find(([profile, name]) => name === outcome || profile.code === outcome);
  const alike = [...names].filter((entry) =>
    aliases(entry).some((alias) => foldName(alias) === foldName(outcome)),
  );
  if (!exact && alike.length > 1) {
    throw new UsageError(
      `The outcome ${outcome} could be any of ${alike.map(([{ code }]) => code).join(", ")}`,
    );
  }
  const found = exact ?? alike[0];
  if (found) return found[0];
  const reason = survey.leftOut.get(outcome);
  if (reason) throw new UsageError(`The outcome ${outcome} is among the columns left out as ${reason}`);
  throw new UsageError(
    `The sample has no column or code ${outcome}${didYouMean(outcome, [...names].flatMap(aliases))}`,
  );
}

/** The variables that the sample suggests. What it leaves out goes into the survey's `leftOut`. */
export function draftVariables(survey: Survey, outcomeName: string | undefined): VariableDraft[] {
  const isWide = survey.source.format === "record";
  const profiles = [...survey.profiles.values()].filter(
    ({ code }) => code !== "__proto__" && code !== BIRTH_DATE,
  );
  if (!isWide) profiles.sort((a, b) => b.patients.size - a.patients.size || b.count - a.count);
  const names = nameAll(profiles, isWide);
  const outcome = outcomeName === undefined ? undefined : findOutcome(outcomeName, names, survey);
  const most = isWide ? LIMITS.variables - 2 : MOST_CODES;

  const drafts: VariableDraft[] = [];
  for (const [profile, name] of names) {
    const isOutcome = profile === outcome;
    const settings = draftSettings(profile, name, survey, isOutcome);
    if (typeof settings === "string") {
      if (isOutcome)
        throw new UsageError(`The outcome ${outcomeName} must hold numbers, and its values are ${settings}`);
      survey.leftOut.set(profile.code, settings);
    } else if (isOutcome || drafts.length < most + MOST_SPARES) {
      const isSpare = !isOutcome && (drafts.length >= most || profile.isEvent);
      drafts.push({ ...settings, name, from: profile.code, isOutcome, isSpare });
    } else survey.leftOut.set(profile.code, "rare");
  }
  // In FHIR and HL7 a birth date often comes in a message of its own, which a small sample may lack.
  const isAlone = drafts.every(({ isOutcome, isSpare }) => isOutcome || isSpare);
  const wantsAge = survey.hasBirthDates || (isAlone && ["fhir", "hl7v2"].includes(survey.source.format));
  if (wantsAge && !drafts.some(({ name }) => foldName(name) === "age")) {
    const age = { keys: { range: [0, 120] }, remarks: ["Years at the patient's time"] };
    drafts.unshift({ ...age, name: "age", from: BIRTH_DATE, isOutcome: false, isSpare: false });
  }
  return drafts;
}
