import { DAY_MS, YEAR_MS } from "../../../config/time-units.js";
import { BIRTH_DATE } from "../../../facts/fact.js";
import { LIMITS } from "../../../limits.js";
import { REST_OF_DAY_MS } from "../../patients/delays.js";
import { firstFrom, type TimedFact, type Timeline } from "../../patients/timeline.js";
import type { Span } from "../cutting/cutter.js";
import type { EpisodeRule } from "../cutting/episode-rule.js";
import type { RowPlan } from "../row-plan.js";
import { KnownBounds } from "./bounds.js";
import type { ScanPlan } from "./scan-plan.js";
import type { Selection } from "./selection.js";
import { Series } from "./series.js";
import { fillSlots, type RowTimes } from "./slots.js";
import { Visibility, valueKnownAt } from "./visibility.js";

/** Which of a timeline's facts a scan takes. */
export interface ScanLimits {
  /** Only versions known before this time. */
  readonly knownBefore: number;
  /** Corrections with no time of issue count if they are dated before this time. */
  readonly correctedBefore: number;
  /** Only facts dated before this time. */
  readonly datedBefore: number;
  /** See `KnownBounds.last`. */
  readonly stayLast: number;
}

/**
 * Gathers one episode's values into series, as they were known at a time. It continues from its last call,
 * and reads again only from the earliest fact that has changed or become known since.
 */
export class Scan {
  readonly series: readonly Series[];
  private readonly visibility = new Visibility();
  private readonly bounds: KnownBounds;
  /** The series hold the facts dated before this time. */
  private readTo = -Infinity;
  private changesRead = 0;
  private hasTimeless = false;
  private ruleRow: number[] | null = null;

  constructor(
    private readonly rowPlan: RowPlan,
    private readonly plan: ScanPlan,
    cutting: EpisodeRule,
  ) {
    this.series = plan.selections.map(() => new Series());
    this.bounds = new KnownBounds(cutting, rowPlan.markers, rowPlan.delays, this.visibility);
  }

  /** Readies the scan for another episode. */
  reset(): void {
    this.rewind(-Infinity);
    this.changesRead = 0;
  }

  read(timeline: Timeline, span: Span, limits: ScanLimits): void {
    const { plan, bounds } = this;
    const { changes, versions } = timeline;
    const stop = Math.min(limits.knownBefore, limits.datedBefore, span.time + plan.end);
    let changed = Math.min(stop, this.visibility.moveTo(limits.knownBefore, limits.correctedBefore));
    for (; this.changesRead < changes.length; this.changesRead++)
      changed = Math.min(changed, changes[this.changesRead]!);
    if (limits.stayLast !== bounds.last) changed = Math.min(changed, limits.stayLast, bounds.last);
    bounds.last = limits.stayLast;
    if (this.readTimeless(timeline, span) && plan.rules.length > 0) changed = -Infinity;
    if (changed < this.readTo) this.rewind(changed, span.time);

    // A date with no time may stand for an instant up to a day later.
    const reach = span.time + Math.min(plan.earliest, -REST_OF_DAY_MS);
    const earliest = Math.min(reach, span.start, span.isFirst ? timeline.firstReplaced : Infinity);
    let next = firstFrom(versions, Math.max(this.readTo, earliest));
    while (next < versions.length) {
      const { time } = versions[next]!;
      if (time >= stop || (time >= span.time + plan.latest && bounds.isOver(span, time))) break;
      let end = next;
      for (; end < versions.length && versions[end]!.time === time; end++) bounds.note(versions[end]!, span);
      for (; next < end; next++) this.add(versions, versions[next]!, span);
      if (plan.rules.length > 0) this.applyRules(span.time, time - span.time);
      this.readTo = time + 1;
    }
  }

  private rewind(time: number, episodeTime = 0): void {
    if (this.readTo === -Infinity) return;
    this.readTo = time;
    for (const series of this.series) series.truncate(time - episodeTime);
    this.visibility.forgetFrom(time);
    this.bounds.forgetFrom(time);
  }

  private add(versions: readonly TimedFact[], fact: TimedFact, span: Span): void {
    const { variables, values } = fact;
    const { byVariable } = this.plan;
    const nearness = this.bounds.nearness(fact, span);
    const elapsed = fact.time - span.time;
    for (let i = 0; i < variables.length; i++) {
      const value = values[i]!;
      const selections = byVariable[variables[i]!]!;
      for (let k = 0; k < selections.length; k++) {
        const selection = selections[k]!;
        if (nearness < (elapsed < 0 ? selection.nearnessBefore : selection.nearness)) continue;
        if (value < selection.least || value > selection.most) continue;
        const at = selection.entry === "value" ? elapsed : this.instantOf(fact, selection, span);
        if (at < selection.from || at >= selection.to) continue;
        if (selection.isSought && this.isPartOfAnchor(versions, fact, selection, span)) continue;
        if (!this.visibility.shows(fact, valueKnownAt(fact, selection, span.time))) continue;
        this.series[selection.series]!.add(elapsed, selection.entry === "value" ? value : at);
      }
    }
  }

  /** How long after the episode's time an event or an ending counts as having come. */
  private instantOf(
    { time, dateOnly, encounter }: TimedFact,
    { entry, reads }: Selection,
    span: Span,
  ): number {
    const elapsed = time - span.time;
    if (!dateOnly || elapsed + REST_OF_DAY_MS < 0) return elapsed;
    if (entry === "event") return this.rowPlan.markers.isReadmission(reads) ? elapsed : Math.max(elapsed, 0);
    // A discharge dated on the day of an admission may be that of the stay before.
    const mayBeEarlier =
      elapsed < 0 &&
      this.rowPlan.markers.isDischarge(reads) &&
      (encounter === null || encounter !== span.encounter);
    if (mayBeEarlier) return elapsed;
    return entry === "dayEnd" ? elapsed + REST_OF_DAY_MS : Math.max(elapsed, 0);
  }

  private isPartOfAnchor(
    versions: readonly TimedFact[],
    fact: TimedFact,
    { reads }: Selection,
    span: Span,
  ): boolean {
    const { markers } = this.rowPlan;
    if (fact.time === span.time && markers.cameWithAnchor(versions, fact, reads)) return true;
    return markers.isOwnAdmission(versions, fact, reads, span.time);
  }

  private applyRules(episode: number, elapsed: number): void {
    const times: RowTimes = { episode, origin: 0, close: elapsed };
    this.ruleRow ??= this.rowPlan.emptyRow.slice();
    const row = this.ruleRow;
    const hasNewValue = (index: number): boolean => {
      const series = this.series[index]!;
      return series.length > 0 && series.timeAt(series.length - 1) === elapsed;
    };
    for (const { triggers, slots, derived, condition, output } of this.plan.rules) {
      if (elapsed < output.from || elapsed >= output.to || !triggers.some(hasNewValue)) continue;
      fillSlots(row, slots, this.series, times, this.rowPlan.observedFrom);
      for (const fill of derived) fill(row, elapsed / DAY_MS);
      if (condition.compute(row))
        this.series[output.series]!.add(elapsed, output.entry === "value" ? 1 : elapsed);
    }
  }

  /** Gives each series its timeless value, and returns whether any has changed. */
  private readTimeless({ timelessVersions }: Timeline, span: Span): boolean {
    if (timelessVersions.length === 0 && !this.hasTimeless) return false;
    this.hasTimeless = timelessVersions.length > 0;
    const found = new Map<number, number>();
    for (const fact of timelessVersions) {
      if (!this.visibility.showsTimeless(fact)) continue;
      const isAge = fact.code === BIRTH_DATE;
      for (const [i, index] of fact.variables.entries()) {
        const value = isAge ? (span.time - fact.values[i]!) / YEAR_MS : fact.values[i]!;
        if (isAge && value > LIMITS.ageYears) continue;
        for (const { series, least, most } of this.plan.byVariable[index]!)
          if (value >= least && value <= most && !found.has(series)) found.set(series, value);
      }
    }
    let hasChanged = false;
    this.series.forEach((series, index) => {
      const value = found.get(index) ?? Number.NaN;
      hasChanged ||= !Object.is(value, series.timeless);
      series.timeless = value;
    });
    return hasChanged;
  }
}
