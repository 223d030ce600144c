import type { Config } from "../../config/schema.js";
import type { Connection } from "../../kafka/client/connection.js";
import type { ErasedPatient, ErasureReport } from "../../kafka/erasure/erase-patients.js";
import { removalTimes } from "../../kafka/erasure/removal-times.js";
import { patientOutputs } from "../../kafka/erasure/standing-records.js";
import { plural } from "../../plural.js";

const PLACES_SHOWN = 20;
const HOUR_MS = 3_600_000;

const QUEUED =
  "The published records have been taken back, but the state still holds the patients. The erasure stays queued " +
  "in the facts topic, and a node carries it out when it gets there. Run this command again to confirm it";

export const UNFINISHED = {
  noNode: `No node is running. ${QUEUED}`,
  timedOut: `No node has reached the erasure in time, perhaps for a backlog. ${QUEUED}`,
};

const REMARKS: readonly [applies: (patient: ErasedPatient) => boolean, remark: string][] = [
  [({ wasKnown }) => !wasKnown, "Not found, so check the spelling. The erasure is remembered all the same"],
  [({ wasMerged }) => wasMerged, "Merged with other identifiers, which were erased too"],
  [({ isStored }) => isStored, "Stored again, from facts that are dated after the erasure"],
  [
    ({ hasNamesake }) => hasNamesake,
    "Another authority's patient has the same number, and stays. To erase them, give NUMBER@AUTHORITY with --as-stored",
  ],
];

/**
 * Says what was erased. Patients are named by their place in the list, since the output may end up in a log.
 */
export function erasedText({ patients, topics }: ErasureReport): string {
  const reached = [topics.state!, ...patientOutputs(topics)].map(({ name }) => name).join(", ");
  const known = patients.filter(({ wasKnown }) => wasKnown).length;
  const count =
    known < patients.length ? `${known} of ${plural(patients.length, "patient")}` : plural(known, "patient");
  const remarks = REMARKS.flatMap(([applies, remark]) => {
    const places = patients.flatMap((patient, at) => (applies(patient) ? at + 1 : []));
    const more = places.length > PLACES_SHOWN ? ` and ${places.length - PLACES_SHOWN} more` : "";
    return places.length === 0
      ? []
      : `Identifier ${places.slice(0, PLACES_SHOWN).join(", ")}${more}: ${remark}.`;
  });
  return [`Erased ${count} from the nodes' windows and donors, and from ${reached}.`, ...remarks].join("\n");
}

/** What is left on the brokers' disks and elsewhere, with the times that the topics' own settings give. */
export async function pendingRemovalsText(
  connection: Connection,
  config: Config,
  { topics }: ErasureReport,
): Promise<string> {
  const compacted = [topics.state!, ...patientOutputs(topics)].map(({ name }) => name);
  const expiring = [topics.facts, topics["dead-letters"]].flatMap((topic) => topic?.name ?? []);
  const names = [...compacted, ...expiring, ...config.sources.map(({ topic }) => topic)];
  const width = Math.max(...names.map(({ length }) => length));
  const lines: string[] = [];
  for (const name of names) {
    const times = await removalTimes(connection, name, compacted.includes(name));
    const when = !times
      ? "by its own settings, which could not be read"
      : compacted.includes(name)
        ? `old values ${within(times.valuesMs)}, and the tombstones' keys ${within(times.keysMs)}`
        : `messages ${within(times.valuesMs)}`;
    lines.push(`  ${name.padEnd(width)}  ${when}`);
  }
  return [
    "Kafka has still to remove, by compaction and retention:",
    ...lines,
    "A partition that gets no more records keeps its last segment for longer.",
    "This command cannot reach the sources, the dead letters, or the copies that readers have made.",
    "Published models hold no patient and stay as they are. The next refit leaves these patients out.",
  ].join("\n");
}

function within(ms: number): string {
  if (ms === Infinity) return "at no set time";
  const hours = Math.ceil(ms / HOUR_MS);
  const span = hours < 48 ? plural(hours, "hour") : plural(Math.ceil(hours / 24), "day");
  return `within ${span} (by ${new Date(Date.now() + ms).toISOString().slice(0, 10)})`;
}
