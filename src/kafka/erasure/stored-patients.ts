import { partsOf } from "../../facts/key.js";
import type { Connection } from "../client/connection.js";
import { partitionsOf } from "../client/offsets.js";
import type { Topic } from "../client/produce/record-accumulator.js";
import { messagesOfPartition } from "../read-topic.js";
import { stateValue } from "../state-topic.js";

/** The identifiers that the state topic holds, over all cohorts. */
export class StoredPatients {
  readonly identifiers = new Set<string>();
  /** For each identifier, those that a merge has joined it to, in either direction. */
  private readonly merged = new Map<string, string[]>();

  static async read(connection: Connection, state: Topic): Promise<StoredPatients> {
    const stored = new StoredPatients();
    for (const topicPartition of partitionsOf(state.name, state.partitions)) {
      /** By state key: for an alias, the identifier that it was merged into; for a patient, null. */
      const standing = new Map<string, string | null>();
      for await (const messages of messagesOfPartition(connection, topicPartition)) {
        for (const { key: bytes, value } of messages) {
          const key = bytes?.toString() ?? "";
          if (!value) standing.delete(key);
          else if (key.startsWith("patient/")) standing.set(key, null);
          else if (key.startsWith("alias/")) standing.set(key, stateValue<string>(value));
        }
      }
      for (const [key, survivor] of standing) stored.add(partsOf(key)[2]!, survivor);
    }
    return stored;
  }

  /** The identifier, and every other that merges have shown to be the same person's. */
  identifiersOf(patient: string): string[] {
    const names = new Set([patient]);
    for (const name of names) for (const other of this.merged.get(name) ?? []) names.add(other);
    return [...names];
  }

  private add(patient: string, survivor: string | null): void {
    this.identifiers.add(patient);
    if (survivor === null) return;
    this.join(patient, survivor);
    this.join(survivor, patient);
  }

  private join(patient: string, other: string): void {
    if (!this.merged.get(patient)?.push(other)) this.merged.set(patient, [other]);
  }
}
