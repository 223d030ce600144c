import { foldName } from "../../formats/names.js";
import { detached } from "../../formats/text.js";
import { isMissing } from "../../formats/values/missing.js";
import { isNumber, type SampleRow, type TableHead } from "../columns/table-head.js";
import type { FeedSurvey } from "../survey/survey.js";

/** Where a dictionary, such as OMOP's CONCEPT, keeps its codes and their labels. */
export interface DictionaryColumns {
  readonly key: number;
  /** The column of the label, then columns such as the specimen that tell equal labels apart. */
  readonly labels: readonly number[];
}

const DICTIONARY_NAME = /^d[_-]|dict|item|test|code|concept|lookup|catalog/i;
const MOST_QUALIFIERS = 3;

/**
 * Recognises a dictionary: a table with a code and its label, and no patient. A bare `id` beside a `name` may
 * as well list people, so the file must then be named like a dictionary. `isShared` says whether other tables
 * have a column too.
 */
export function findDictionary(
  head: TableHead,
  fileName: string,
  isShared: (column: string) => boolean,
): DictionaryColumns | null {
  const bareId = head.columns.findIndex((name) => /^(?:id|identifier)$/.test(foldName(name)));
  if (head.named("patient").some((at) => at !== bareId) || head.named("birthDate").length > 0) return null;
  const [label] = head.named("display");
  const codes = [...head.named("code"), ...head.named("event")].filter((at) => at !== label);
  const conceptId = head.columns.findIndex((name) => foldName(name) === "conceptid");
  const key =
    conceptId !== -1
      ? conceptId
      : (codes.find((at) => isShared(head.columns[at]!)) ??
        codes[0] ??
        (DICTIONARY_NAME.test(fileName) ? bareId : -1));
  if (
    label === undefined ||
    key === -1 ||
    head.all.some((at) => at === bareId && at !== key && head.named("time").length > 0)
  )
    return null;
  const qualifiers = head.all.filter(
    (at) => at !== key && at !== label && head.share(at, isNumber) === 0 && !head.isUnique(at),
  );
  return { key, labels: [label, ...qualifiers.slice(0, MOST_QUALIFIERS)] };
}

/**
 * Copies a dictionary row's labels to its code, only if the sample has that code, as a vocabulary has
 * millions.
 */
export function takeLabels(row: SampleRow, { key, labels }: DictionaryColumns, survey: FeedSurvey): void {
  const candidate = survey.candidates.get(String(row[key] ?? "").trim());
  if (candidate?.kind !== "code" || isMissing(row[labels[0]!])) return;
  candidate.labels = labels.map((at) => detached(String(row[at] ?? "")));
}
