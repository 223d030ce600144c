import { SprimeError } from "../../errors.js";
import type { Stay } from "../episodes/assemble.js";
import type { Publication, Row } from "../episodes/row.js";
import type { Keyed } from "../outputs.js";
import type { FactLog } from "./fact-log.js";
import { type Departure, entry, page, storedPatient } from "./state-entries.js";

const NONE: readonly never[] = [];

/** What a cohort holds of one patient, and how that is written to the state topic. */
export class Patient {
  rows: readonly Row[] = NONE;
  departures: readonly Departure[] = NONE;
  hasDeparted = false;
  private isStored = false;

  constructor(
    readonly id: string,
    readonly log: FactLog,
  ) {}

  get isEmpty(): boolean {
    return this.log.count === 0 && this.departures.length === 0;
  }

  save(cohort: string, state: Keyed<Buffer>[]): void {
    const { log, id } = this;
    for (let number = log.unchangedPages; number < Math.max(log.sealed.length, log.storedPages); number++) {
      const packed = log.sealed[number];
      state.push(
        entry(packed === undefined ? undefined : page.encode(packed), "page", cohort, id, String(number)),
      );
    }
    log.unchangedPages = log.storedPages = log.sealed.length;
    if (this.isStored || !this.isEmpty)
      state.push(entry(this.isEmpty ? undefined : this.encode(), "patient", cohort, id));
    this.isStored = !this.isEmpty;
  }

  /** Gives what had been published, for the rows that are then assembled. */
  restore(bytes: Buffer, pageAt: (number: number) => Buffer | undefined): readonly (Stay & Publication)[] {
    const stored = storedPatient.decode(bytes);
    const { log } = this;
    log.sealed = Array.from({ length: stored.sealedPages }, (_, number) => {
      const packed = pageAt(number);
      if (!packed)
        throw new SprimeError(
          "The state topic lacks some of a patient's facts: its cleanup policy must be compact alone",
        );
      return page.decode(packed);
    });
    log.open = stored.openPage;
    log.count = stored.facts;
    log.unchangedPages = log.storedPages = stored.sealedPages;
    if (stored.departures.length > 0) this.departures = stored.departures;
    this.hasDeparted = stored.hasDeparted;
    this.isStored = true;
    return stored.published;
  }

  private encode(): Buffer {
    const published: (Stay & Publication)[] = [];
    for (const { group, encounter, published: last } of this.rows) {
      if (last) published.push({ group, encounter, digest: last.digest, gaps: last.gaps });
    }
    return storedPatient.encode({
      sealedPages: this.log.sealed.length,
      openPage: this.log.open,
      facts: this.log.count,
      published,
      departures: this.departures,
      hasDeparted: this.hasDeparted,
    });
  }
}
