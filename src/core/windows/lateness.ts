import type { WindowConfig } from "../../config/cohort-schema.js";
import type { Config } from "../../config/schema.js";
import type { Content } from "../../facts/fact.js";
import { type Assembler, isSameStay, type Stay } from "../episodes/assemble.js";
import type { Row } from "../episodes/row.js";
import type { Patient } from "../patients/patient.js";
import { replacedById } from "../patients/standing.js";
import { isTooLate } from "./windowing.js";

/**
 * Which facts come too late, and what is remembered of a patient who has left. Were nothing
 * remembered, a long stay's later results would start a new row and pass for first-day values.
 */
export class Lateness {
  private readonly longestDuring: number;

  constructor(
    config: Config,
    private readonly window: WindowConfig,
    private readonly assembler: Assembler,
  ) {
    const reaches = config.variables.flatMap(({ during }) => during?.map(Math.abs) ?? []);
    this.longestDuring = Math.max(0, ...reaches);
  }

  /** A late fact also keeps its row remembered for longer. */
  judge(fact: Content, patient: Patient | undefined, streamTime: number): "timely" | "closed" | "departed" {
    if (fact.time === null) return "timely";
    // A fact's own time counts too, so that the verdict does not rest on how far other partitions are read.
    const now = Math.max(streamTime, fact.time);
    const stay = this.assembler.stayOf(fact);
    const replacesWholeRow = fact.code === null && fact.ids.length > 0;
    const known = replacesWholeRow ? undefined : patient;
    const row = known?.rows.find((other) => isSameStay(other, stay));
    const lateUntil = row ? null : known?.departures.find((other) => isSameStay(other, stay))?.lateUntil;
    const hasLeft = row ? isTooLate(this.window, row.time, now) : fact.time < (lateUntil ?? -Infinity);
    if (hasLeft) {
      this.remember(patient!, stay, fact.time + this.span(fact.time, now));
      return row ? "closed" : "departed";
    }
    return this.assembler.anchors(fact) && isTooLate(this.window, fact.time, now) ? "closed" : "timely";
  }

  depart(patient: Patient, row: Row, streamTime: number): void {
    this.remember(patient, row, row.time + 2 * this.span(row.time, streamTime));
    patient.rows = patient.rows.filter((other) => other !== row);
    patient.hasDeparted = true;
    if (patient.log.count === 1) patient.log.replace([]);
    else this.dropFacts(patient, patient.log.read(), (fact) => isSameStay(this.assembler.stayOf(fact), row));
  }

  /** A stay that has left stays over under the identifier that survives a merge. */
  inherit(survivor: Patient, merged: Patient): void {
    for (const { lateUntil, ...stay } of merged.departures) {
      if (lateUntil !== null) this.remember(survivor, stay, lateUntil);
    }
  }

  /** When `expire` next has something to do for this patient. */
  nextExpiry(patient: Patient, facts: readonly Content[]): number {
    let next = Infinity;
    for (const { lateUntil } of patient.departures) next = Math.min(next, lateUntil ?? Infinity);
    for (const { until } of this.strays(patient, facts)) next = Math.min(next, until);
    return next;
  }

  /** Forgets what has been kept long enough. Says whether that took results whose anchor never came. */
  expire(patient: Patient, streamTime: number): boolean {
    patient.departures = patient.departures.flatMap((departure) => {
      if (departure.lateUntil === null || departure.lateUntil > streamTime) return [departure];
      // An erasure could not otherwise name the stay's key in the imputed topic.
      return departure.encounter === null ? [] : [{ ...departure, lateUntil: null }];
    });
    if (patient.log.count === 0) return false;
    const facts = patient.log.read();
    const expired = this.strays(patient, facts).filter(({ until }) => until <= streamTime);
    if (expired.length === 0) return false;
    const isExpired = (fact: Content): boolean =>
      expired.some(({ stay }) => isSameStay(stay, this.assembler.stayOf(fact)));
    const waited = this.assembler.standing(facts).some((fact) => fact.time !== null && isExpired(fact));
    this.dropFacts(patient, facts, isExpired);
    return waited;
  }

  private remember(patient: Patient, { group, encounter }: Stay, until: number): void {
    const known = patient.departures.find((other) => isSameStay(other, { group, encounter }));
    const lateUntil = Math.max(known?.lateUntil ?? until, until);
    patient.departures = [
      ...patient.departures.filter((other) => other !== known),
      { group, encounter, lateUntil },
    ];
  }

  /** How long a row of this time lasts, or may take facts. */
  private span(time: number, streamTime: number): number {
    const { window, longestDuring } = this;
    if (window.type === "cumulative") return Math.max(streamTime - time, longestDuring);
    return Math.max(window.size + (window.type === "tumbling" ? window.grace : 0), longestDuring);
  }

  /** Stays that have facts and no row: their anchor has not come, or all of them are withdrawn. */
  private strays(patient: Patient, facts: readonly Content[]): { stay: Stay; until: number }[] {
    const strays: { stay: Stay; until: number }[] = [];
    if (this.window.type === "cumulative") return strays;
    for (const fact of facts) {
      const stay = this.assembler.stayOf(fact);
      if (fact.time === null || patient.rows.some((row) => isSameStay(row, stay))) continue;
      const until = fact.time + 2 * this.span(fact.time, fact.time);
      const known = strays.find((stray) => isSameStay(stray.stay, stay));
      if (known) known.until = Math.max(known.until, until);
      else strays.push({ stay, until });
    }
    return strays;
  }

  /** Older versions filed under another stay go too, or they would stand again. Sex and birth date stay. */
  private dropFacts(patient: Patient, facts: readonly Content[], isOfStay: (fact: Content) => boolean): void {
    const dropped = new Set(facts.filter((fact) => fact.time !== null && isOfStay(fact)));
    if (dropped.size === facts.length) {
      patient.log.replace([]);
      return;
    }
    const ids = new Set([...dropped].flatMap((fact) => fact.ids));
    const replaced = replacedById(facts);
    const isShadow = (fact: Content): boolean =>
      (replaced.has(fact) || fact.status === "withdrawn") && fact.ids.some((id) => ids.has(id));
    patient.log.replace(facts.filter((fact) => !dropped.has(fact) && !isShadow(fact)));
  }
}
