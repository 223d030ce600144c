import type { Config } from "../config/schema.js";
import { SprimeError, UsageError } from "../errors.js";
import type { RefitResult } from "../estimator/estimator.js";
import { FactCodec } from "../facts/codec.js";
import type { Fact, Origin, Progress } from "../facts/fact.js";
import { readVersioned } from "../facts/format-version.js";
import { partsOf } from "../facts/key.js";
import type { SavedModel } from "../model/saved-model.js";
import type { StoredClock } from "./cohort/clock.js";
import { Cohort, type CohortContext, type Refit } from "./cohort/cohort.js";
import type { Group } from "./cohort/group.js";
import { Outbox } from "./outbox.js";
import type { CompactRecord, GroupStatus, Loss, StepOutput } from "./outputs.js";
import { entry, json } from "./patients/state-entries.js";
import { fullRecords } from "./serving/imputed/full-record.js";
import type { ServeCommand } from "./serving/serve-command.js";
import { type StoredStreamTime, StreamTime } from "./windows/stream-time.js";

export interface EngineOptions {
  /** A name that is unique in the process. It prefixes the names of the engine's estimators. */
  readonly name: string;
  /** What `tick` is given: the wall clock on a live node, stream time in replay. */
  readonly clock: "wall" | "stream";
  /** False where nothing will be restored, and the state need not be written. */
  readonly isDurable?: boolean;
  /** Whether a group lives on this engine's partition. All do, if left out. */
  readonly owns?: (cohort: string, group: string | null) => boolean;
  /** By cohort, the saved model that its `serve` names. */
  readonly servedModels?: ReadonlyMap<string, SavedModel> | undefined;
  /** True where ingest reads the sources again for a cohort or a variable that has been added, and reports on it. */
  readonly backfills?: boolean;
  /** Called for each patient of a restore, which is long and does not yield. */
  readonly onPatientRestored?: () => void;
  /** The source that a fact came from, where its origin does not name a topic. */
  readonly topicOf?: ((origin: Origin) => string | null) | undefined;
}

export type { Refit };

/** The erasures of retired cohorts are kept under this name, for cohorts that are added later. */
const NO_COHORT = "";

/** The value of the entry `time`. A cohort's own time is in it, so that the two are always stored together. */
interface StoredTimes extends StoredStreamTime {
  readonly cohorts?: Readonly<Record<string, StoredClock | null>>;
  /** The stream time of each cohort that is still reading the history from before it was added. */
  readonly newCohorts?: Readonly<Record<string, StoredStreamTime>>;
}

/**
 * Every cohort of one partition of the facts topic, as a state machine with no I/O and no clock of
 * its own. Facts, progress, ticks and refit results go in; `flush` gives all that is to be committed.
 */
export class Engine {
  private readonly cohorts: ReadonlyMap<string, Cohort>;
  private readonly streamTime = new StreamTime();
  private readonly outbox = new Outbox();
  private storedClocks = JSON.stringify([{}, undefined]);

  constructor(
    private readonly config: Config,
    options: EngineOptions,
  ) {
    const { outbox } = this;
    const { owns = () => true, isDurable = true, servedModels = new Map() } = options;
    const context: CohortContext = {
      config,
      codec: new FactCodec(config),
      outbox,
      owns,
      isDurable,
      isLive: options.clock === "wall",
      estimatorPrefix: options.name,
      servedModels,
      backfills: options.backfills ?? false,
      onPatientRestored: options.onPatientRestored ?? ((): void => {}),
      topicOf: options.topicOf ?? (({ topic }) => topic),
    };
    this.cohorts = new Map(config.cohorts.map((cohort) => [cohort.name, new Cohort(cohort, context)]));
  }

  /**
   * Restores from the compacted state topic; call it before anything else. Returns notes on a changed
   * configuration.
   */
  restore(entries: Iterable<[key: string, value: Buffer]>): string[] {
    const stored = new Map<string, Map<string, Buffer>>();
    let times: StoredTimes | undefined;
    for (const [key, value] of entries) {
      readVersioned("state topic", value, () => null);
      const [kind, cohort = "", ...rest] = partsOf(key);
      if (kind === "time") times = json.decode(value);
      else if (cohort === NO_COHORT) continue;
      else if (!this.cohorts.has(cohort)) this.retire(key, value);
      else {
        const section = `${kind}/${cohort}`;
        stored.set(section, (stored.get(section) ?? new Map()).set(rest.join("/"), value));
      }
    }
    const topics = this.config.sources.map(({ topic }) => topic);
    if (times) this.streamTime.restore(times, topics);
    const clocks = new Map(Object.entries(times?.cohorts ?? {}));
    const own = new Map(Object.entries(times?.newCohorts ?? {}));
    this.storedClocks = JSON.stringify([times?.cohorts ?? {}, times?.newCohorts]);
    return [...this.cohorts].flatMap(([name, cohort]) =>
      cohort.restore((kind) => stored.get(`${kind}/${name}`) ?? new Map(), {
        clock: clocks.get(name),
        shared: times,
        own: own.get(name),
      }),
    );
  }

  /** Facts for a cohort that has been taken out of the configuration are passed over. */
  apply(cohort: string, facts: readonly Fact[]): void {
    this.cohorts.get(cohort)?.apply(facts);
  }

  /** Like `apply`, for facts that a backfill has read again. Those that are too old make no dead letter. */
  applyReread(cohort: string, facts: readonly Fact[]): void {
    this.cohorts.get(cohort)?.applyReread(facts);
  }

  /** Whether a cohort is still reading the history from before it was added. */
  hasNewCohorts(): boolean {
    return [...this.cohorts.values()].some(({ isNew }) => isNew);
  }

  /** Gives new cohorts the `erasure/` entries of every state partition, before they take any reread facts. */
  inheritErasures(entries: readonly [key: string, value: Buffer][]): void {
    for (const cohort of this.cohorts.values()) {
      if (cohort.isNew) for (const [key, value] of entries) cohort.inheritErasure(partsOf(key)[2]!, value);
    }
  }

  /**
   * Stores an early batch of a step's facts without building rows. `apply` must come next, with the last
   * batch.
   */
  store(cohort: string, facts: readonly Fact[]): void {
    this.cohorts.get(cohort)?.store(facts);
  }

  progress(progress: Progress): void {
    this.streamTime.report(progress);
    for (const cohort of this.cohorts.values()) cohort.progress(progress, this.streamTime.time);
  }

  tick(now: number): void {
    for (const cohort of this.cohorts.values()) cohort.tick(now);
  }

  /** When a schedule is next due. */
  nextTick(): number {
    return Math.min(...Array.from(this.cohorts.values(), ({ schedule }) => schedule.nextTick));
  }

  /** Makes every window that has changed due for a refit, as at the end of a replay. */
  tickAll(now: number): void {
    for (const cohort of this.cohorts.values()) cohort.end(now);
  }

  /**
   * The refits to run. Each must be answered by `acceptRefit` or `failRefit` before its group gives another.
   */
  takeRefits(): Refit[] {
    return [...this.cohorts.values()].flatMap((cohort) => cohort.takeRefits());
  }

  acceptRefit({ cohort, group }: Refit, result: RefitResult): void {
    this.cohorts.get(cohort)!.acceptRefit(group, result);
  }

  failRefit({ cohort, group }: Refit): void {
    this.cohorts.get(cohort)!.failRefit(group);
  }

  /** The names of the estimators that are no longer needed. */
  takeReleased(): string[] {
    return this.groups().flatMap(({ trainer }) => trainer.takeReleased());
  }

  /** Changes which model serves a group. Throws a `SprimeError`, and changes nothing, if that cannot be done. */
  choose(command: ServeCommand): void {
    const groups = this.cohorts.get(command.cohort)?.groups;
    if (!groups) throw new SprimeError(`The running configuration has no cohort ${command.cohort}`);
    if (!groups.hasRoomFor(command.group)) throw new SprimeError("The cohort is at its limit of groups");
    groups.named(command.group).models.choose(command);
  }

  /** Returns all the output to commit, with imputed records in their full form. */
  flush(maxImputed = Infinity, hasBacklog = false): StepOutput {
    const output = this.flushCompact(maxImputed, hasBacklog);
    let { state } = output;
    while (this.hasPostponed()) state = state.concat(this.savePostponed(Infinity).state);
    return { ...output, state, imputed: fullRecords(output.imputed) };
  }

  /**
   * Returns the output to commit. Until it is committed, the engine is ahead of the state topic. With
   * `hasBacklog`, an episode whose covariates are open is not published, since waiting facts would soon
   * change it. With `mayPostpone`, the saving of patients is put off.
   */
  flushCompact(maxImputed: number, hasBacklog = false, mayPostpone = false): StepOutput<CompactRecord> {
    let left = maxImputed;
    for (const cohort of this.cohorts.values()) left -= cohort.flush(left, hasBacklog, mayPostpone);
    this.saveTimes();
    return this.outbox.take();
  }

  /**
   * Whether some patients are still to be saved. Until they are, the output is incomplete and must not be
   * committed.
   */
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

  /** Whether refits are lagging, so that more facts would only pile up behind them. */
  isBehind(): boolean {
    return [...this.cohorts.values()].some((cohort) => cohort.isBehind);
  }

  status(): GroupStatus[] {
    return this.groups().map((group) => group.status());
  }

  /** Each cohort's losses. It reads every patient, so call it only at the end of a replay. */
  losses(): Map<string, Loss[]> {
    return new Map(Array.from(this.cohorts, ([name, cohort]) => [name, cohort.losses()]));
  }

  private saveTimes(): void {
    const own = [...this.cohorts].filter(([, { clock }]) => clock.isOwn);
    const cohorts = Object.fromEntries(own.map(([name, { clock }]) => [name, clock.stored()]));
    const fresh = [...this.cohorts].filter(([, { isNew }]) => isNew);
    const times = fresh.map(([name, { streamTime }]) => [name, streamTime.takeChange(true)!] as const);
    const begun = times.filter(([, { partitions }]) => partitions.length > 0);
    const newCohorts = begun.length > 0 ? Object.fromEntries(begun) : undefined;
    const clocks = JSON.stringify([cohorts, newCohorts]);
    const time = this.streamTime.takeChange(clocks !== this.storedClocks);
    this.storedClocks = clocks;
    if (time)
      this.outbox.state.push(
        entry(json.encode({ ...time, cohorts, newCohorts } satisfies StoredTimes), "time"),
      );
  }

  private groups(): Group[] {
    return [...this.cohorts.values()].flatMap((cohort) => cohort.groups.all());
  }

  /**
   * Deletes a state entry of a retired cohort. Its patients must not stay, since erasures could no longer
   * reach them.
   */
  private retire(key: string, value: Buffer): void {
    const [kind, cohort = "", hash = ""] = partsOf(key);
    if (!this.config.retiredCohorts.includes(cohort)) {
      throw new UsageError(
        `The state topic holds cohort ${cohort}, which the configuration lacks. ` +
          "Put it back, or list it under retiredCohorts to have its stored patients deleted.",
      );
    }
    this.outbox.state.push({ key, value: null });
    if (kind === "erasure") this.outbox.state.push(entry(value, kind, NO_COHORT, hash));
  }
}
