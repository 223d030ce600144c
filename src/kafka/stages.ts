import { randomUUID } from "node:crypto";
import type { GroupStatus } from "../core/outputs.js";
import { RefitPool } from "../estimator/refit-pool.js";
import { Allowance } from "./client/allowance.js";
import type { Connection } from "./client/connection.js";
import type { Member } from "./client/protocol/group-offsets.js";
import type { Place } from "./client/requests.js";
import { CohortStage } from "./cohort/stage.js";
import type { Source } from "./ingest/source.js";
import { IngestStage } from "./ingest/stage.js";
import { Setbacks } from "./setbacks.js";
import { Running, type Stage, type StageContext } from "./stage.js";

export interface Share {
  readonly member: Member;
  readonly places: readonly Place[];
  /** The source partitions of other nodes. */
  readonly elsewhere: readonly Place[];
}

/** Keeps a stage running for all that the group has given this node. */
export class Stages {
  private readonly pool: RefitPool;
  /** By stage. What a failed run has learnt of a quota is kept for the next. */
  private readonly allowances = new Map<number | "ingest", Allowance>();
  private readonly cohorts = new Map<number, Running<CohortStage>>();
  private readonly setbacks: Setbacks;
  private readonly ingestId: string;
  private ingest: Running<IngestStage> | undefined;
  private share: Share | undefined;
  /** All stages wait for the first restores, so that a node that refuses its state writes nothing. */
  private accepted = false;

  constructor(
    private readonly context: StageContext,
    private readonly sources: ReadonlyMap<string, Source>,
    private readonly connect: () => Connection,
    private readonly onFatal: (component: "ingest" | "cohort", error: unknown) => void,
  ) {
    this.pool = RefitPool.limitedTo(context.config.kafka!.refitTimeout);
    this.setbacks = new Setbacks(context.monitor);
    this.ingestId = `${context.config.name}.ingest.${randomUUID()}`;
  }

  status(): GroupStatus[] {
    return [...this.cohorts.values()].flatMap(({ stage }) => stage.status());
  }

  /** Call it only while the group vouches for the share, as starting a cohort stage fences all others. */
  async serve(share: Share): Promise<void> {
    const owned = share.places
      .filter(({ topic }) => topic === this.context.topics.facts.name)
      .map(({ partition }) => partition);
    await this.dropCohorts((partition) => !owned.includes(partition));
    for (const partition of owned) {
      if (this.cohorts.get(partition)?.ended === false) continue;
      const owner = { review: () => this.review(), isAccepted: () => this.accepted };
      const stage = new CohortStage(this.context, this.pool, partition, owner, this.allowanceOf(partition));
      this.cohorts.set(partition, this.start("cohort", stage));
    }
    if (this.ingest?.ended) this.ingest = undefined;
    this.share = share;
    this.setbacks.report();
    this.review();
  }

  /** Ingest cannot commit across generations. Cohort stages go on, unless the node was expelled. */
  async beforeRebalance(expelled: boolean): Promise<void> {
    this.share = undefined;
    if (expelled) {
      this.context.monitor.condition("cohort", "waiting", "joining the group");
      await this.dropCohorts(() => true);
    }
    await this.ingest?.stop(expelled ? 0 : undefined);
    this.ingest = undefined;
  }

  async stop(): Promise<void> {
    this.share = undefined;
    const stopping = [...this.cohorts.values()].map((running) =>
      running.stop(running.stage.serving ? undefined : 0),
    );
    await Promise.all([...stopping, this.ingest?.stop()]);
    await this.pool.close();
  }

  private review(): void {
    const { monitor, topics } = this.context;
    if (!this.share) return;
    const restoring = [...this.cohorts.values()]
      .filter(({ stage }) => !stage.serving)
      .map(({ stage }) => stage.name);
    if (restoring.length > 0) monitor.condition("cohort", "waiting", `restoring ${restoring.join(", ")}`);
    else monitor.condition("cohort", "ok");
    this.accepted ||= restoring.length === 0;
    const places = this.share.places.filter(({ topic }) => topic !== topics.facts.name);
    if (this.ingest || !this.accepted || places.length === 0) return;
    const assignment = { ...this.share, places, transactionalId: this.ingestId };
    this.ingest = this.start(
      "ingest",
      new IngestStage(this.context, this.sources, assignment, this.allowanceOf("ingest")),
    );
  }

  private allowanceOf(stage: number | "ingest"): Allowance {
    return this.allowances.get(stage) ?? this.allowances.set(stage, new Allowance()).get(stage)!;
  }

  /** At once: the next owner fences whatever was in hand. */
  private async dropCohorts(lost: (partition: number) => boolean): Promise<void> {
    const dropped = [...this.cohorts].filter(([partition]) => lost(partition));
    for (const [partition] of dropped) this.cohorts.delete(partition);
    await Promise.all(dropped.map(([, running]) => running.stop(0)));
  }

  private start<Kind extends Stage>(component: "ingest" | "cohort", stage: Kind): Running<Kind> {
    const onSetback = (cause: string): void => {
      this.context.log.warn(`${cause}. Dropping the uncommitted work of ${stage.name}, to begin again`);
      this.setbacks.note(stage.name, cause);
    };
    return new Running(stage, this.connect(), onSetback, (error) => this.onFatal(component, error));
  }
}
