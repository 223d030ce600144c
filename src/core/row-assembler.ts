import type { Config } from "../config/schema.js";
import { splitFields } from "../config/split-fields.js";
import { DAY_MS } from "../config/time-units.js";
import { levelsOf } from "../config/variable-schema.js";
import { FactCodec } from "../facts/codec.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import type { Content, Fact, Measurement } from "../facts/fact.js";
import { refusal } from "../facts/refusal.js";
import { routeFact } from "../facts/route.js";
import { Assembler } from "./episodes/assembler.js";
import { Cutting } from "./episodes/cutting.js";
import type { Exclusion } from "./episodes/episode.js";
import { Losses } from "./episodes/losses.js";
import { type RowOptions, RowPlan } from "./episodes/row-plan.js";
import { Question } from "./outcomes/question.js";
import type { Loss } from "./outputs.js";
import { FactLimit, TOO_MANY_FACTS } from "./patients/fact-limit.js";
import { FactStore } from "./patients/fact-store.js";
import { EventClock } from "./windows/event-clock.js";

/** Where an episode stands at the end of the input, in a cohort that has follow-up. */
export interface InspectedOutcome {
  readonly state: "pending" | "mature" | Exclusion;
  readonly value: number | null;
}

export interface InspectedRow {
  readonly patient: string;
  readonly encounter: string | null;
  readonly labels: Readonly<Record<string, string>>;
  readonly time: number;
  readonly values: Readonly<Record<string, number | string>>;
  /** By cohort. It is left out where none has follow-up. */
  readonly outcomes?: Readonly<Record<string, InspectedOutcome>>;
}

/** One row serves all cohorts, so a covariate closes only where they agree on when. */
function optionsOf(questions: readonly Question[]): RowOptions {
  const agree = new Set(questions.map(({ cohort }) => cohort.followUp?.from ?? 0)).size === 1;
  const closings = questions.flatMap((question) => (agree ? [...question.closings] : []));
  return {
    closings: new Map(closings.sort((a, b) => b[1] - a[1])),
    sought: new Map(questions.flatMap((question) => (agree ? [...question.sought] : []))),
    flags: questions.flatMap(({ flags }) => flags),
    probes: questions.flatMap(({ probes }) => probes),
  };
}

/** The rows that facts assemble to, with no window or model. They are split as the first split cohort is. */
export class RowAssembler {
  private readonly store: FactStore;
  private readonly limit: FactLimit;
  private readonly clock: EventClock;
  private readonly splitBy: string | undefined;
  private readonly followed: readonly Question[];
  private readonly assembler: Assembler;
  private lost: Losses;

  constructor(
    private readonly config: Config,
    private readonly onDeadLetter: (letter: DeadLetter) => void,
  ) {
    this.store = new FactStore(new FactCodec(config));
    this.limit = new FactLimit(config);
    this.clock = new EventClock(config);
    this.splitBy = splitFields(config)[0];
    const questions: Question[] = [];
    for (const cohort of config.cohorts) {
      const slot = questions.reduce((sum, { probes }) => sum + probes.length, config.variables.length);
      questions.push(new Question(config, cohort, slot));
    }
    this.followed = questions.filter(({ cohort }) => cohort.followUp);
    this.assembler = new Assembler(
      new Cutting(config, this.splitBy),
      new RowPlan(config, optionsOf(questions)),
    );
    this.lost = new Losses(this.assembler, config.anchor);
  }

  /** It is known once `rows` has been read. */
  losses(): Loss[] {
    return this.lost.list(this.store.movedResults);
  }

  add(fact: Fact): void {
    if (fact.kind !== "measurement") this.store.change(fact);
    else if (this.isRouted(fact) && !this.store.isErased(fact) && this.hasRoom(fact)) this.store.add(fact);
  }

  /** By time, then patient, so that the order of the input does not show. */
  *rows(): Iterable<InspectedRow> {
    const { assembler, store, clock } = this;
    store.takeTouched();
    this.lost = new Losses(assembler, this.config.anchor);
    const sightings: [patient: string, time: number][] = [];
    const rows = [...store.logs.keys()].sort().flatMap((patient) => {
      const assembly = assembler.ofFacts(store.logOf(patient).read(), []);
      this.lost.add(assembly, []);
      const spans = assembly.spans.filter(({ time }) => !Number.isNaN(time));
      if (this.followed.length > 0)
        for (const time of milestones(assembly.timeline.timed)) sightings.push([patient, time]);
      return spans.map((span) => ({ patient, span, row: assembler.row(assembly, span) }));
    });
    for (const [patient, time] of sightings.sort((a, b) => a[1] - b[1])) clock.see(patient, time);
    clock.settle(1);
    for (const { patient, span, row } of rows.sort((a, b) => a.span.time - b.span.time)) {
      const labels = span.group === null ? {} : { [this.splitBy!]: span.group };
      yield { patient, encounter: span.encounter, labels, time: span.time, ...this.contents(row, span.time) };
    }
  }

  private contents(row: readonly number[], time: number): Pick<InspectedRow, "values" | "outcomes"> {
    const shown = row.slice();
    const outcomes = this.followed.map((question): [string, InspectedOutcome] => {
      const { outcome, outcomeVariable, cohort } = question;
      const phase = question.phaseAt(time, this.clock.time);
      const value = outcome.value({ values: row, phase });
      if (!outcome.isEvent) shown[outcomeVariable.index] = outcome.value({ values: row, phase: "mature" });
      const state = question.exclusion(row) ?? (phase === "mature" ? phase : "pending");
      return [cohort.name, { state, value: Number.isNaN(value) ? null : value }];
    });
    const values: Record<string, number | string> = {};
    for (const variable of this.config.variables) {
      const value = shown[variable.index]!;
      if (!Number.isNaN(value)) values[variable.name] = levelsOf(variable)?.[value] ?? value;
    }
    return outcomes.length > 0 ? { values, outcomes: Object.fromEntries(outcomes) } : { values };
  }

  private hasRoom(fact: Measurement): boolean {
    const log = this.store.logOf(this.store.patientOf(fact));
    const refuse = (lost: Content): void =>
      this.onDeadLetter(
        refusal(this.config, { ...fact, ...lost }, "too_many_facts", `Refused: ${TOO_MANY_FACTS}`),
      );
    if (this.limit.takes(log, fact, refuse)) return true;
    refuse(fact);
    return false;
  }

  private isRouted(fact: Fact): boolean {
    if (this.splitBy === undefined) return true;
    const routes = routeFact(this.config, fact);
    for (const route of routes) if ("deadLetter" in route) this.onDeadLetter(route.deadLetter);
    return routes.some((route) => "key" in route);
  }
}

const WEEK_MS = 7 * DAY_MS;

/** The first and the last time of each week that has any, which is all that the clock needs. */
function milestones(timed: readonly { time: number }[]): number[] {
  const weekAt = (i: number): number => Math.floor((timed[i]?.time ?? Infinity) / WEEK_MS);
  return timed.flatMap(({ time }, i) =>
    weekAt(i - 1) === weekAt(i) && weekAt(i) === weekAt(i + 1) ? [] : time,
  );
}
