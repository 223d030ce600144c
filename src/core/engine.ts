import type { Config } from "../config/schema.js";
import { UsageError } from "../errors.js";
import type { RefitResult } from "../estimator/estimator.js";
import type { RefitRequest } from "../estimator/types.js";
import { FactCodec } from "../facts/codec.js";
import type { Fact, Progress } from "../facts/fact.js";
import { readVersioned } from "../facts/format-version.js";
import { partsOf } from "../facts/key.js";
import { Cohort } from "./cohort/cohort.js";
import type { Group } from "./cohort/group.js";
import { Outbox } from "./outbox.js";
import type { CompactRecord, GroupStatus, Loss, StepOutput } from "./outputs.js";
import { entry, json } from "./patients/state-entries.js";
import { fullRecords } from "./serving/imputed/full-record.js";
import { StreamTime } from "./windows/stream-time.js";

export interface EngineOptions {
  /** Unique in the process. It prefixes the names of the core's estimators. */
  readonly name: string;
  /** What `tick` is given: the wall clock on a live node, stream time in replay. */
  readonly clock: "wall" | "stream";
  /** False where nothing will be restored, and the state need not be written. */
  readonly isDurable?: boolean;
  /** Whether a group lives on this engine's partition. All do, if left out. */
  readonly owns?: (cohort: string, group: string | null) => boolean;
}

export interface Refit {
  readonly cohort: string;
  readonly group: string | null;
  readonly request: RefitRequest;
}

/**
 * Every cohort of one partition of the facts topic, as a state machine with no I/O and no clock of
 * its own. Facts, progress, ticks and refit results go in; `flush` gives all that is to be committed.
 */
export class Engine {
  private readonly cohorts: ReadonlyMap<string, Cohort>;
  private readonly streamTime = new StreamTime();
  private readonly outbox = new Outbox();
  private readonly released: string[] = [];
  private now = 0;

  constructor(
    private readonly config: Config,
    private readonly options: EngineOptions,
  ) {
    const { streamTime, outbox } = this;
    const { owns = () => true, isDurable = true } = options;
    const estimators = { prefix: options.name, release: (name: string) => this.released.push(name) };
    const context = {
      config,
      codec: new FactCodec(config),
      streamTime,
      outbox,
      estimators,
      owns,
      isDurable,
    };
    this.cohorts = new Map(config.cohorts.map((cohort) => [cohort.name, new Cohort(cohort, context)]));
  }

  /** Takes the compacted state topic, before anything else. Gives notes on a changed configuration. */
  restore(entries: Iterable<[key: string, value: Buffer]>): string[] {
    const stored = new Map<string, Map<string, Buffer>>();
    for (const [key, value] of entries) {
      readVersioned("state topic", value, () => null);
      const [kind, cohort = "", ...rest] = partsOf(key);
      if (kind === "time")
        this.streamTime.restore(
          json.decode(value),
          this.config.sources.map(({ topic }) => topic),
        );
      else if (!this.cohorts.has(cohort)) this.retire(cohort, key);
      else {
        const section = `${kind}/${cohort}`;
        stored.set(section, (stored.get(section) ?? new Map()).set(rest.join("/"), value));
      }
    }
    return [...this.cohorts].flatMap(([name, cohort]) =>
      cohort.restore((kind) => stored.get(`${kind}/${name}`) ?? new Map()),
    );
  }

  /** Facts for a cohort that has been taken out of the configuration are passed over. */
  apply(cohort: string, facts: readonly Fact[]): void {
    this.cohorts.get(cohort)?.apply(facts);
  }

  /** The first of a step's facts. No row shows them until `apply` has had the last, which must come next. */
  store(cohort: string, facts: readonly Fact[]): void {
    this.cohorts.get(cohort)?.store(facts);
  }

  progress(progress: Progress): void {
    this.streamTime.report(progress);
    for (const cohort of this.cohorts.values()) cohort.advance();
  }

  tick(now: number): void {
    this.now = now;
    for (const cohort of this.cohorts.values()) cohort.tick(now, this.options.clock === "wall");
  }

  /** When a schedule is next due. */
  nextTick(): number {
    return Math.min(...Array.from(this.cohorts.values(), ({ schedule }) => schedule.nextTick));
  }

  /** Owes a refit to every window that has changed, as at the end of a replay. */
  tickAll(now: number): void {
    this.now = now;
    for (const group of this.groups()) group.tick(now);
  }

  /** Each must be answered, by `acceptRefit` or `failRefit`, before its group gives another. */
  takeRefits(): Refit[] {
    return [...this.cohorts].flatMap(([cohort, { groups }]) =>
      groups.all().flatMap((group) => {
        const request = group.takeRefit();
        return request ? [{ cohort, group: group.name, request }] : [];
      }),
    );
  }

  acceptRefit({ cohort, group }: Refit, result: RefitResult): void {
    this.outbox.updates.push(this.cohorts.get(cohort)!.groups.named(group).accept(result, this.now));
  }

  failRefit(refit: Refit): void {
    const cohort = this.cohorts.get(refit.cohort)!;
    cohort.refitFailed(cohort.groups.named(refit.group), this.now);
  }

  /** Estimators that will not be asked again. */
  takeReleased(): string[] {
    return this.released.splice(0);
  }

  /** All that is to be committed, with whole records. */
  flush(maxImputed = Infinity, hasBacklog = false): StepOutput {
    const output = this.flushCompact(maxImputed, hasBacklog);
    let { state } = output;
    while (this.hasPostponed()) state = state.concat(this.savePostponed(Infinity).state);
    return { ...output, state, imputed: fullRecords(output.imputed) };
  }

  /**
   * Once it is called, the core is ahead of the state topic until the output is committed. With `hasBacklog`, the
   * facts that wait would soon change things again, so an episode is not published while its covariates are
   * open. With `mayPostpone`, the saving of patients is put off.
   */
  flushCompact(maxImputed: number, hasBacklog = false, mayPostpone = false): StepOutput<CompactRecord> {
    let left = maxImputed;
    for (const cohort of this.cohorts.values()) left -= cohort.flush(left, hasBacklog, mayPostpone);
    const time = this.streamTime.takeChange();
    if (time) this.outbox.state.push(entry(json.encode(time), "time"));
    return this.outbox.take();
  }

  /** While it has, the output so far is not whole, and must not be committed. */
  hasPostponed(): boolean {
    return [...this.cohorts.values()].some((cohort) => cohort.hasPostponed);
  }

  savePostponed(mostPatients: number): StepOutput<CompactRecord> {
    [...this.cohorts.values()].find((cohort) => cohort.hasPostponed)?.savePostponed(mostPatients);
    return this.outbox.take();
  }

  hasUnflushed(): boolean {
    return !this.outbox.isEmpty || [...this.cohorts.values()].some((cohort) => cohort.hasUnflushed);
  }

  /** While it is, more facts would only pile up behind the final fits that are owed. */
  isBehind(): boolean {
    return this.groups().some((group) => group.isBehind);
  }

  status(): GroupStatus[] {
    return this.groups().map((group) => group.status());
  }

  /** By cohort. It reads every patient, so it is for the end of a replay. */
  losses(): Map<string, Loss[]> {
    return new Map(Array.from(this.cohorts, ([name, cohort]) => [name, cohort.losses()]));
  }

  private groups(): Group[] {
    return [...this.cohorts.values()].flatMap((cohort) => cohort.groups.all());
  }

  /** Erasures could not reach the patients of a cohort that no longer runs, so they must not stay. */
  private retire(cohort: string, key: string): void {
    if (!this.config.retiredCohorts.includes(cohort)) {
      throw new UsageError(
        `The state topic holds cohort ${cohort}, which the configuration lacks. ` +
          "Put it back, or list it under retiredCohorts to have its stored patients deleted.",
      );
    }
    this.outbox.state.push({ key, value: null });
  }
}
