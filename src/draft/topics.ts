import { type FoundFile, withoutNumber } from "../files/sources/arguments.js";
import { foldName } from "../formats/names.js";
import type { SourceFiles } from "./samples/tables.js";
import type { SourceDraft } from "./survey/survey.js";

export interface NamedSource extends SourceDraft {
  readonly topic: string;
}

const USUAL_TOPICS = {
  record: "patient-records",
  result: "lab-results",
  fhir: "fhir-resources",
  hl7v2: "hl7-messages",
  omop: "omop-rows",
};
/** Past this many files of one kind, there is probably a file for each patient, whose name must not become a topic. */
const MOST_FILES_NAMED = 10;

const asTopic = (name: string): string | undefined => {
  const topic = name.trim().replaceAll(" ", "_");
  return /^\p{L}/u.test(topic) && /^[\w.-]{1,249}$/.test(topic) ? topic : undefined;
};

const namesOf = ({ names }: FoundFile): string[] => names.flatMap((name) => [withoutNumber(name), name]);

/**
 * Finds a name that only these files or their folder have. A single message's file name is skipped, as it
 * may name a patient.
 */
function sharedName({ files, source }: SourceFiles, others: readonly FoundFile[]): string | undefined {
  const isTable = source.format === "record" || source.format === "result";
  const has =
    (name: string) =>
    (file: FoundFile): boolean =>
      namesOf(file).some((own) => foldName(own) === foldName(name));
  const names = namesOf(files[0]!).slice(isTable || files.length > 1 ? 0 : 2);
  return names
    .map(asTopic)
    .find((name) => name !== undefined && files.every(has(name)) && !others.some(has(name)));
}

/** Among several sources each topic is named after its files, which lets `replay` tell which is which. */
export function nameSources(
  groups: readonly SourceFiles[],
  onNotice?: (notice: string) => void,
): NamedSource[] {
  const taken = new Set<string>();
  const unique = (wanted: string): string => {
    let topic = wanted;
    for (let count = 2; taken.has(topic); count++) topic = `${wanted}-${count}`;
    taken.add(topic);
    return topic;
  };
  return groups.flatMap((group): NamedSource | NamedSource[] => {
    const { files, source } = group;
    const given = files[0]!.topic;
    if (given !== undefined || groups.length === 1 || source.format === "omop")
      return { ...source, topic: unique(given ?? USUAL_TOPICS[source.format]) };
    const others = groups.flatMap((other) => (other === group ? [] : other.files));
    const name = sharedName(group, others);
    if (name !== undefined) return { ...source, topic: unique(name) };
    const each =
      files.length <= MOST_FILES_NAMED && source.fields.length > 0
        ? files.map((file) => sharedName({ files: [file], source }, others))
        : [undefined];
    if (!each.includes(undefined))
      return [...new Set(each)].map((own) => ({ ...source, topic: unique(own!) }));
    const topic = unique(USUAL_TOPICS[source.format]);
    onNotice?.(
      `To replay ${files[0]!.path}${files.length > 1 ? " and the files like it" : ""}, write ${topic}= before the name`,
    );
    return { ...source, topic };
  });
}
