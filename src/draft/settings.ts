import { unitConverter } from "../formats/units/convert.js";
import { isKnownUnit } from "../formats/units/parse.js";
import { soundsCategorical } from "./column-names.js";
import { type Level, MOST_LEVELS, type Profile } from "./profile.js";
import type { Survey } from "./survey.js";

/** A variable's keys, and what to say about them. */
export interface Settings {
  readonly keys: Record<string, string | boolean | readonly (string | number)[]>;
  readonly remarks: string[];
}

const FLAG = /^(?:true|false|yes|no)$/i;
const UNBOUNDED = 1e9;
/** With fewer patients, a value that all of them share is chance. */
const ENOUGH_PATIENTS = 10;
/** A short identifier may well equal a level, as 1 does. */
const SHORTEST_TELLING_IDENTIFIER = 4;

/** A range only to keep out placeholders. Its ends are round numbers, never a patient's value. */
function rangeWithoutPlaceholders({ placeholders, min, max, numbers }: Profile, settings: Settings): void {
  const isPlaceholder = ([value, count]: [number, number]): boolean => {
    // Among many zeros, -1 is likely to be the low end of a scale.
    if (value === -1) return min > 0 || (min === 0 && count < numbers / 20);
    return value < 0 ? min > value / 3 : max < value / 3;
  };
  const found = min > max ? [] : [...placeholders].filter(isPlaceholder).map(([value]) => value);
  if (found.length === 0) return;
  const low = Math.max(
    -UNBOUNDED,
    ...found.filter((value) => value < 0).map((value) => (min >= 0 ? 0 : value + 1)),
  );
  const high = Math.min(UNBOUNDED, ...found.filter((value) => value > 0).map((value) => value - 1));
  settings.keys.range = [low, high];
  settings.remarks.push(`${found.join(" and ")} taken to mean "not measured"`);
}

function chooseUnit({ code, units }: Profile, name: string, settings: Settings): void {
  const [unit, ...others] = [...units].sort((a, b) => b[1] - a[1]).map(([spelling]) => spelling);
  if (unit === undefined) return;
  settings.keys.unit = unit;
  if (!isKnownUnit(unit)) settings.remarks.push("an unknown unit: only this spelling will pass");
  const convert = unitConverter({ name, from: [code], unit });
  const foreign = others.filter((other) => convert(other) === null);
  if (foreign.length > 0)
    settings.remarks.push(`also comes in ${foreign.join(", ")}: give molarMass or factors`);
}

/** Text that one patient alone has may be a name, so it is never printed. */
function printableLevels(profile: Profile, survey: Survey): string[] | undefined {
  const all = [...(profile.levels?.values() ?? [])].sort((a, b) => b.count - a.count);
  const isIdentifier = ({ text }: Level): boolean =>
    text.length >= SHORTEST_TELLING_IDENTIFIER && survey.patients.has(text);
  if (all.some(isIdentifier)) return undefined;
  const isSafe = ({ text, isShared }: Level): boolean =>
    isShared || profile.isCoded || /^(?:\S{1,2}|(?:fe)?male)$/i.test(text);
  const levels = all.filter((level) => isSafe(level) && level.text !== "__proto__");
  const covered = levels.reduce((sum, { count }) => sum + count, 0);
  return levels.length > 0 && covered >= profile.count / 2 ? levels.map(({ text }) => text) : undefined;
}

function draftText(profile: Profile, survey: Survey, isOutcome: boolean): Settings | string {
  const texts = [...(profile.levels?.values() ?? [])].map(({ text }) => text);
  if (!profile.isCoded && texts.length > 0 && texts.every((text) => FLAG.test(text))) {
    return { keys: { range: [0, 1] }, remarks: ["no is 0, yes is 1"] };
  }
  if (isOutcome) return "text";
  if (profile.code === "sex" && profile.isCoded) {
    return { keys: { levels: [...new Set(["female", "male", ...texts])] }, remarks: [] };
  }
  const levels = printableLevels(profile, survey);
  if (!levels) return `free text, or of more than ${MOST_LEVELS} levels`;
  if (levels.length === 1) return "constant";
  const rare = texts.length - levels.length;
  return { keys: { levels }, remarks: rare > 0 ? [`not listed: ${rare} that one patient alone has`] : [] };
}

function draftNumber(profile: Profile, name: string, survey: Survey, isOutcome: boolean): Settings | string {
  const { code, levels, numbers, wholeNumbers, min, max, units, patients } = profile;
  const settings: Settings = { keys: {}, remarks: [] };
  const isWhole = wholeNumbers === profile.count && units.size === 0;
  if (!isOutcome && isWhole && min >= 1e6 && max < 10 * min) return "numbered like an identifier";
  if (!isOutcome && levels?.size === 1 && patients.size >= ENOUGH_PATIENTS) return "constant";
  if (
    !isOutcome &&
    isWhole &&
    levels &&
    levels.size > 2 &&
    numbers >= 3 * levels.size &&
    soundsCategorical(code)
  ) {
    const codes = new Set([...levels.values()].map(({ text }) => Number(text.replace(",", "."))));
    const listed = [...codes].filter((one) => one >= 0).sort((a, b) => a - b);
    return {
      keys: { levels: listed.map(String) },
      remarks: ["taken for codes; without levels it is a number"],
    };
  }
  chooseUnit(profile, name, settings);
  rangeWithoutPlaceholders(profile, settings);
  if (survey.source.format !== "record" && !isOutcome) settings.keys.take = "first";
  return settings;
}

/** How to read a column or code, or why it can be no variable. */
export function draftSettings(
  profile: Profile,
  name: string,
  survey: Survey,
  isOutcome: boolean,
): Settings | string {
  if (profile.count === 0) return "empty";
  if (profile.isEvent) {
    return isOutcome
      ? "events"
      : { keys: { marker: true }, remarks: ["to count time from it, name it as anchor"] };
  }
  if (profile.numbers < profile.count / 2) return draftText(profile, survey, isOutcome);
  return draftNumber(profile, name, survey, isOutcome);
}
