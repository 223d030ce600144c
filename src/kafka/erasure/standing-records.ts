import { partsOf } from "../../facts/key.js";
import type { Connection } from "../client/connection.js";
import { partitionsOf } from "../client/offsets.js";
import type { Topic } from "../client/produce/record-accumulator.js";
import { messagesOfPartition } from "../read-topic.js";
import type { Topics } from "../topics/survey.js";

/** The latest output record of a key, where no tombstone has followed it. */
export interface StandingRecord {
  readonly topic: Topic;
  readonly partition: number;
  readonly offset: number;
  readonly key: string;
  readonly patient: string;
}

/** The outputs that hold patients. Each of their keys starts with `COHORT/GROUP/PATIENT`. */
export function patientOutputs(topics: Partial<Topics>): Topic[] {
  return [topics.imputed, topics.forecasts, topics["risk-assessments"]].flatMap((topic) => topic ?? []);
}

/** Reads these outputs to their end, and returns the standing records of the wanted cohorts and patients. */
export async function standingRecords(
  connection: Connection,
  outputs: readonly Topic[],
  isWanted: (cohort: string, patient: string) => boolean,
): Promise<StandingRecord[]> {
  const found: StandingRecord[] = [];
  for (const topic of outputs) {
    for (const topicPartition of partitionsOf(topic.name, topic.partitions)) {
      const standing = new Map<string, StandingRecord>();
      for await (const messages of messagesOfPartition(connection, topicPartition)) {
        for (const { key: bytes, value, offset } of messages) {
          const key = bytes?.toString() ?? "";
          const [cohort = "", , patient] = partsOf(key);
          if (patient === undefined || !isWanted(cohort, patient)) continue;
          if (value) standing.set(key, { topic, partition: topicPartition.partition, offset, key, patient });
          else standing.delete(key);
        }
      }
      for (const record of standing.values()) found.push(record);
    }
  }
  return found;
}
