import type { Config } from "../../config/schema.js";
import type { Connection } from "../client/connection.js";
import type { RecordAccumulator } from "../client/produce/record-accumulator.js";
import type { Topics } from "../topics/survey.js";
import { patientOutputs, type StandingRecord, standingRecords } from "./standing-records.js";

/**
 * Writes tombstones for retired cohorts' records of a patient whom a source erases. No state remembers those
 * records, so the outputs are searched at the first erasure. Once is enough, as a retired cohort writes no
 * more.
 */
export class RetiredRecords {
  private byPatient: Map<string, StandingRecord[]> | undefined;

  constructor(
    private readonly config: Pick<Config, "retiredCohorts">,
    private readonly topics: Topics,
  ) {}

  async addTombstones(
    connection: Connection,
    patients: readonly string[],
    outbox: RecordAccumulator,
  ): Promise<void> {
    if (patients.length === 0 || this.config.retiredCohorts.length === 0) return;
    this.byPatient ??= await this.search(connection);
    for (const patient of patients) {
      for (const { topic, partition, key } of this.byPatient.get(patient) ?? [])
        outbox.addTo(topic, partition, { key, value: null });
    }
  }

  private async search(connection: Connection): Promise<Map<string, StandingRecord[]>> {
    const isRetired = (cohort: string): boolean => this.config.retiredCohorts.includes(cohort);
    const byPatient = new Map<string, StandingRecord[]>();
    for (const record of await standingRecords(connection, patientOutputs(this.topics), isRetired)) {
      if (!byPatient.get(record.patient)?.push(record)) byPatient.set(record.patient, [record]);
    }
    return byPatient;
  }
}
