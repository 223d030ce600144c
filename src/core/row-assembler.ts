import type { Config } from "../config/schema.js";
import type { CohortConfig } from "../config/sections/cohort-schema.js";
import { splitFields } from "../config/split-fields.js";
import { DAY_MS } from "../config/time-units.js";
import { FactCodec } from "../facts/codec.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import type { Content, Fact, Measurement } from "../facts/fact.js";
import { refusal } from "../facts/refusal.js";
import { routeFact } from "../facts/route.js";
import type { Assembler, Assembly } from "./episodes/assembler.js";
import type { Span } from "./episodes/cutting/cutter.js";
import { EpisodeRule } from "./episodes/cutting/episode-rule.js";
import { LateCounts } from "./episodes/late-counts.js";
import { Losses } from "./episodes/losses.js";
import { momentsOf } from "./inspection/moments.js";
import { type CohortRows, type RowContents, RowPresenter } from "./inspection/row-presenter.js";
import type { Loss } from "./outputs.js";
import { FactLimit, TOO_MANY_FACTS } from "./patients/fact-limit.js";
import { FactStore } from "./patients/fact-store.js";
import { EventClock } from "./windows/event-clock.js";

export interface InspectedRow extends RowContents {
  readonly patient: string;
  readonly encounter: string | null;
  readonly labels: Readonly<Record<string, string>>;
  /** The episode's time, or in a repeated cohort the row's moment. */
  readonly time: number;
  /** Only in a repeated cohort. */
  readonly episodeTime?: number;
}

interface FoundEpisode {
  readonly patient: string;
  readonly time: number;
  readonly span: Span;
  /** Empty in a repeated cohort, whose rows are built as they are read. */
  readonly rows: CohortRows;
}

/**
 * The rows that facts assemble to, with no window or model. Where no cohort is named they are the first cohort's,
 * with the outcomes of the others, and are split as the first split cohort is.
 */
export class RowAssembler {
  private readonly store: FactStore;
  private readonly limit: FactLimit;
  private readonly clock: EventClock;
  private readonly routing: Config;
  private readonly presenter: RowPresenter;
  private readonly assembler: Assembler;
  private lost: Losses;
  private late: LateCounts;
  private lastTime = -Infinity;

  constructor(
    private readonly config: Config,
    private readonly onDeadLetter: (letter: DeadLetter) => void,
    cohort?: CohortConfig,
  ) {
    this.store = new FactStore(new FactCodec(config));
    this.limit = new FactLimit(config);
    this.clock = new EventClock(config);
    this.routing = cohort ? { ...config, cohorts: [cohort] } : config;
    const [first, ...others] = this.routing.cohorts;
    this.presenter = new RowPresenter(
      config,
      new EpisodeRule(config, splitFields(this.routing)[0]),
      first!,
      others,
    );
    this.assembler = this.presenter.assembler;
    this.lost = new Losses(this.assembler, config.anchor);
    this.late = new LateCounts(config.variables);
  }

  /** The input that reached no row. Call it after `rows` has been read. */
  losses(): Loss[] {
    return [...this.lost.list(this.store.movedResults), ...this.late.list()];
  }

  add(fact: Fact): void {
    if (fact.kind !== "measurement") this.store.change(fact);
    else if (this.isRouted(fact) && !this.store.isErased(fact) && this.hasRoom(fact)) this.store.add(fact);
  }

  /** The rows in order of time, then patient, whatever the order of the input. */
  *rows(): Iterable<InspectedRow> {
    const { assembler, presenter, clock } = this;
    const { every } = assembler.plan;
    const episodes = this.findEpisodes();
    if (every === null) {
      for (const episode of episodes.sort((a, b) => a.time - b.time))
        yield { ...this.headOf(episode), ...presenter.episode(episode.rows, episode.time, clock.time) };
      return;
    }
    const moments = momentsOf(episodes, every, this.lastTime, ({ patient, span }) =>
      assembler.landmarks(this.assemble(patient), span),
    );
    for (const [episode, landmarks, k] of moments) {
      const contents = presenter.landmark(landmarks, k, clock.time);
      if (contents)
        yield {
          ...this.headOf(episode),
          time: landmarks.momentOf(k),
          episodeTime: episode.time,
          ...contents,
        };
    }
  }

  /** Finds every episode. It also counts the losses, and moves the clock to the end of the input. */
  private findEpisodes(): FoundEpisode[] {
    const { assembler, presenter, store, clock } = this;
    store.takeTouched();
    this.lost = new Losses(assembler, this.config.anchor);
    this.late = new LateCounts(this.config.variables);
    const patientTimes: [patient: string, time: number][] = [];
    const episodes = [...store.logs.keys()].sort().flatMap((patient) => {
      const assembly = this.assemble(patient);
      const { timed } = assembly.timeline;
      this.lost.add(assembly, []);
      this.lastTime = Math.max(this.lastTime, timed.at(-1)?.time ?? -Infinity);
      if (presenter.hasFollowUp)
        for (const time of weeklyFirstAndLast(timed)) patientTimes.push([patient, time]);
      return assembly.spans
        .filter(({ time }) => !Number.isNaN(time))
        .map((span) => {
          this.late.add(assembler.lateValues(assembly, span));
          const rows = assembler.plan.every === null ? presenter.rowsOf(assembly, span) : [];
          return { patient, time: span.time, span, rows };
        });
    });
    for (const [patient, time] of patientTimes.sort((a, b) => a[1] - b[1])) clock.see(patient, time);
    clock.settle(1);
    return episodes;
  }

  private assemble(patient: string): Assembly {
    return this.assembler.ofFacts(this.store.logOf(patient).read(), []);
  }

  private headOf({ patient, span }: FoundEpisode): Omit<InspectedRow, keyof RowContents> {
    const labels = span.group === null ? {} : { [this.assembler.cutting.splitBy!]: span.group };
    return { patient, encounter: span.encounter, labels, time: span.time };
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
    if (this.assembler.cutting.splitBy === undefined) return true;
    const routes = routeFact(this.routing, fact);
    for (const route of routes) if ("deadLetter" in route) this.onDeadLetter(route.deadLetter);
    return routes.some((route) => "key" in route);
  }
}

const WEEK_MS = 7 * DAY_MS;

/** The first and the last time of each week that has any, which is all that the clock needs. */
function weeklyFirstAndLast(timed: readonly { time: number }[]): number[] {
  const weekAt = (i: number): number => Math.floor((timed[i]?.time ?? Infinity) / WEEK_MS);
  return timed.flatMap(({ time }, i) =>
    weekAt(i - 1) === weekAt(i) && weekAt(i) === weekAt(i + 1) ? [] : time,
  );
}
