import { keyOf } from "../../facts/key.js";
import type { KeptModel, Keyed, ModelName, ModelRecord, ServingChange } from "../outputs.js";

/**
 * Writes one group's records of `NAME.models`. A version that was chosen, or made a forecast, stays for ever.
 * Of the others only the newest stay.
 */
export class ModelArchive {
  /** The versions that may still be dropped, oldest first. The array is replaced, and never edited. */
  unused: readonly number[] = [];
  private readonly records: Keyed<ModelRecord>[] = [];

  constructor(
    private readonly cohort: string,
    private readonly group: string | null,
    private readonly mostUnused: number,
  ) {}

  addVersion(kept: KeptModel): void {
    const excess = Math.max(0, this.unused.length + 1 - this.mostUnused);
    for (const version of this.unused.slice(0, excess))
      this.records.push({ key: this.keyOf({ version, id: "" }), value: null });
    this.unused = [...this.unused.slice(excess), kept.version];
    this.write(kept);
  }

  /** The model is written again, since it may have been dropped while the command was on its way. */
  addChosen(kept: KeptModel): void {
    this.markUsed(kept.version);
    this.write(kept);
  }

  addChange(change: ServingChange): void {
    const { cohort, group } = this;
    this.records.push({
      key: keyOf(cohort, group, `change-${change.number}`),
      value: { cohort, group, change },
    });
  }

  markUsed(version: number): void {
    if (this.unused.includes(version)) this.unused = this.unused.filter((other) => other !== version);
  }

  takeRecords(): Keyed<ModelRecord>[] {
    return this.records.splice(0);
  }

  private write(kept: KeptModel): void {
    this.records.push({ key: this.keyOf(kept), value: { cohort: this.cohort, group: this.group, ...kept } });
  }

  private keyOf({ version, id }: ModelName): string {
    return keyOf(this.cohort, this.group, version > 0 ? String(version) : `file-${id}`);
  }
}
