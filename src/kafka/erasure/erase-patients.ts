import type { Config } from "../../config/schema.js";
import { SprimeError } from "../../errors.js";
import type { Connection } from "../client/connection.js";
import { awaitStable, listOffsets, partitionsOf } from "../client/offsets.js";
import { RecordAccumulator } from "../client/produce/record-accumulator.js";
import { Writer } from "../client/produce/writer.js";
import { nameOf } from "../client/requests.js";
import { rolesOf, topicName } from "../topics/rules.js";
import { surveyTopics, type TopicSurvey, type Topics } from "../topics/survey.js";
import { type ErasureState, sendErasures } from "./send-erasures.js";
import { patientOutputs, type StandingRecord, standingRecords } from "./standing-records.js";
import { StoredPatients } from "./stored-patients.js";

/** The result of an erasure for one of the requested patients. */
export interface ErasedPatient {
  readonly wasKnown: boolean;
  /** Whether merges had given the patient other identifiers, which were erased too. */
  readonly wasMerged: boolean;
  /** Whether the state holds the identifier after the erasure, as it does if the patient has newer facts. */
  readonly isStored: boolean;
  /** Whether a patient of another assigning authority has the same number. That patient was not erased. */
  readonly hasNamesake: boolean;
}

export interface ErasureReport {
  readonly state: ErasureState;
  /** One result for each requested patient, in the order of the request. */
  readonly patients: readonly ErasedPatient[];
  readonly topics: Partial<Topics>;
  /** The outputs that this user has no right to search or write. */
  readonly unreached: readonly string[];
}

/**
 * Has the nodes erase these patients, whose identifiers are given as stored. Then writes tombstones for the
 * records that no node remembers, such as those of retired cohorts.
 */
export async function erasePatients(
  connection: Connection,
  config: Config,
  patients: readonly string[],
  timeoutMs: number,
): Promise<ErasureReport> {
  const survey = await surveyTopics(connection, config);
  const topics = survey.existing;
  const { facts, state: stateTopic } = topics;
  if (!facts || !stateTopic)
    throw new SprimeError(`No node named ${config.name} has run on this cluster, so nothing was erased`);
  const outputs = patientOutputs(topics);
  const partitions = outputs.flatMap((topic) => partitionsOf(topic.name, topic.partitions));
  const ends = new Map(
    (await listOffsets(connection, partitions, "end")).map((end) => [nameOf(end), end.offset]),
  );

  const before = await StoredPatients.read(connection, stateTopic);
  const names = patients.map(() => new Set<string>());
  let [stored, state]: [StoredPatients, ErasureState] = [before, "applied"];
  // A merge that was queued ahead of the erasure shows only afterwards, and needs another round.
  for (let added = addIdentifiers(names, patients, stored); added.length > 0 && state === "applied"; ) {
    state = await sendErasures(connection, config, facts, added, timeoutMs);
    stored = await StoredPatients.read(connection, stateTopic);
    added = addIdentifiers(names, patients, stored);
  }

  const erased = new Set(names.flatMap((own) => [...own]));
  const records = await standingRecords(connection, outputs, (_, patient) => erased.has(patient));
  // A record written since the erasure began may rest on newer facts, so it is left to the node.
  const leftOver = records.filter(
    ({ topic, partition, offset }) => offset < ends.get(nameOf({ topic: topic.name, partition }))!,
  );
  await writeTombstones(connection, leftOver);

  const published = new Set(leftOver.map(({ patient }) => patient));
  const shared = new Set([...stored.identifiers].flatMap((name) => /^(.+)@/.exec(name)?.[1] ?? []));
  const describe = (own: Set<string>, at: number): ErasedPatient => ({
    wasKnown: own.size > 1 || before.identifiers.has(patients[at]!) || published.has(patients[at]!),
    wasMerged: own.size > 1,
    isStored: [...own].some((name) => stored.identifiers.has(name)),
    hasNamesake: shared.has(patients[at]!),
  });
  return {
    state,
    patients: names.map(describe),
    topics,
    unreached: unreachedOutputs(config, survey),
  };
}

/** Adds each patient's identifiers to their set, and returns those that were not in it. */
function addIdentifiers(names: Set<string>[], patients: readonly string[], stored: StoredPatients): string[] {
  const added = new Set<string>();
  for (const [at, own] of names.entries()) {
    for (const name of stored.identifiersOf(patients[at]!))
      if (own.size < own.add(name).size) added.add(name);
  }
  return [...added];
}

async function writeTombstones(connection: Connection, records: readonly StandingRecord[]): Promise<void> {
  if (records.length === 0) return;
  const outbox = new RecordAccumulator();
  for (const { topic, partition, key } of records) outbox.addTo(topic, partition, { key, value: null });
  const written = outbox.byPartition();
  await (await Writer.open(connection)).write(written);
  await awaitStable(connection, written);
}

/**
 * The outputs that this user has no right to. The survey lists such a topic as neither existing nor missing.
 */
function unreachedOutputs(config: Config, { existing, missing }: TopicSurvey): string[] {
  const denied = rolesOf(config).filter(
    (role) => role !== "models" && !existing[role] && !missing.includes(role),
  );
  return denied.map((role) => topicName(config.name, role));
}
