import { foldText } from "../formats/names.js";
import { wordsOf } from "./columns/column-signs.js";

const YES = /^(?:y|yes|t|true|ja|oui|s[ií]|1)$/;
const NO = /^(?:n|no|f|false|nein|non|0)$/;
const EVENT_WORD =
  /^(?:\++|pos|positive|present|event|case|dead|died|death|deceased|expired|non[- ]?survivor|uncensored|not (?:censored|alive)|readmitted|relapsed?|recurred|recurrence|progressed|progression)$/;
const NO_EVENT_WORD =
  /^(?:-|neg|negative|absent|control|censor(?:ed)?|alive|living|lived|surviv\w+|\w+[ -]?free|(?:no|not|non|none|never)\b.*)$/;
/** `1:DECEASED`, `1 - Dead`, `(1) Yes` and `2. No`; or the code last, as in `Dead (1)` and `Dead=1`. */
const CODE_THEN_LABEL = /^[([]?(?<code>\d)(?:[)\]]| ?[:=.,_–-]| ) ?(?<label>\p{L}.*)$/u;
const LABEL_THEN_CODE = /^(?<label>\p{L}.*?) ?[([:=] ?(?<code>\d)[)\]]?$/u;

/** CDISC's flag, which is 0 for the event and a positive number for each reason of censoring. */
const CDISC_CENSORING = /(?:^| )cnsr(?: |$)/;
const NO_EVENT_NAME =
  /(?:^| )(?:(?:right)?censored|censure|zensiert|alive|living|survived|survivor|(?:event|disease|relapse|progression) ?free)(?: |$)/;
const CENSORING_NAME = /(?:^| )(?:[a-z]{0,3}cens|[a-z]{0,3}censor|censoring|censorship|cnsor|csr)\d*(?: |$)/;
/** `dead_or_alive` and `not_censored` do not say that a 1 is no event. */
const CONTRARY_NAME = /(?:^| )(?:not|non|un|or|vs|dead|death|died|status|survival)(?: |$)/;

/** The two parts of a value such as `1:DECEASED`, in lower case. A plain value is all label. */
export function codeAndLabel(value: string): { code: string | null; label: string } {
  const text = foldText(value);
  const parts = (CODE_THEN_LABEL.exec(text) ?? LABEL_THEN_CODE.exec(text))?.groups;
  return { code: parts?.code ?? null, label: parts?.label ?? text };
}

/** 1 for a word that means that the event happened, -1 for one that means that it did not, and else 0. */
function meaningOf(word: string): number {
  if (YES.test(word) || EVENT_WORD.test(word)) return 1;
  return NO.test(word) || NO_EVENT_WORD.test(word) ? -1 : 0;
}

/** Which of two values means that the event happened, or -1 if they do not say. Labels count before codes. */
export function eventAmong(values: readonly string[]): number {
  const parts = values.map(codeAndLabel);
  const byLabel = parts.map(({ label }) => meaningOf(label));
  const codes = parts.map(({ code }) => code ?? "");
  const byCode = codes.includes("0") ? codes.map(meaningOf) : [];
  const [first = 0, second = 0] = byLabel[0] === (byLabel[1] ?? 0) ? byCode : byLabel;
  if (first === second) return -1;
  return first > second ? 0 : 1;
}

/** Whether the value only answers the column's name, as `yes` and `0` do and `dead` does not. */
export function isYesOrNo(value: string): boolean {
  const { label } = codeAndLabel(value);
  return YES.test(label) || NO.test(label);
}

export const isCdiscCensoring = (name: string): boolean => CDISC_CENSORING.test(wordsOf(name));

export const isNamedForCensoring = (name: string): boolean => /cens|cnsr|cnsor|csr/.test(wordsOf(name));

/**
 * Whether a column's name says that its "yes" is the absence of the event, as `censored` and `alive` do.
 * A name such as `cens` or `censor` is `unclear`, because published data sets use it both ways round.
 */
export function flagsNoEvent(name: string): "yes" | "unclear" | "no" {
  const words = wordsOf(name);
  if (isCdiscCensoring(name)) return "yes";
  if (NO_EVENT_NAME.test(words)) return CONTRARY_NAME.test(words) ? "unclear" : "yes";
  return CENSORING_NAME.test(words) ? "unclear" : "no";
}
