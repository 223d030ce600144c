import type { GroupStatus } from "../core/outputs.js";
import { RefitPool } from "../estimator/refit-pool.js";
import { Allowance } from "./client/allowance.js";
import type { Connection } from "./client/connection.js";
import type { Member } from "./client/protocol/group-offsets.js";
import type { Place } from "./client/requests.js";
import { CohortStage } from "./cohort/stage.js";
import type { IngestSetup } from "./ingest/notices.js";
import { type IngestOwner, IngestThread } from "./ingest/thread.js";
import { Setbacks } from "./setbacks.js";
import { Running, type StageContext } from "./stage.js";

export interface Share {
  readonly member: Member;
  readonly places: readonly Place[];
  /** The source partitions of other nodes. */
  readonly elsewhere: readonly Place[];
}

/** Keeps a stage running for all that the group has given this node. */
export class Stages {
  private readonly pool: RefitPool;
  /** By partition. What a failed run has learnt of a quota is kept for the next. */
  private readonly allowances = new Map<number, Allowance>();
  private readonly cohorts = new Map<number, Running<CohortStage>>();
  private readonly setbacks: Setbacks;
  private readonly ingest: IngestThread;
  private share: Share | undefined;
  /** All stages wait for the first restores, so that a node that refuses its state writes nothing. */
  private accepted = false;

  constructor(
    private readonly context: StageContext,
    ingestSetup: IngestSetup,
    outages: IngestOwner["outages"],
    private readonly connect: () => Connection,
    private readonly onFatal: (component: "ingest" | "cohort", error: unknown) => void,
  ) {
    this.pool = RefitPool.forNode(context.config.kafka!.refitTimeout);
    this.pool.startFirstWorker();
    this.setbacks = new Setbacks(context.monitor);
    this.ingest = new IngestThread(context, ingestSetup, {
      outages,
      onSetback: (cause) => this.noteSetback("ingest", cause),
      onFatal: (error) => onFatal("ingest", error),
    });
  }

  /** Joining before this would take partitions from other nodes, and leave them unread meanwhile. */
  get loaded(): Promise<void> {
    return this.ingest.loaded;
  }

  status(): GroupStatus[] {
    return [...this.cohorts.values()].flatMap(({ stage }) => stage.status());
  }

  /** Call it only while the group vouches for the share, as starting a cohort stage fences all others. */
  async serve(share: Share): Promise<void> {
    this.ingest.noteHeartbeat(share.member);
    const owned = share.places
      .filter(({ topic }) => topic === this.context.topics.facts.name)
      .map(({ partition }) => partition);
    await this.dropCohorts((partition) => !owned.includes(partition));
    for (const partition of owned) {
      if (this.cohorts.get(partition)?.ended === false) continue;
      this.cohorts.set(partition, this.startCohort(partition));
    }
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
    await this.ingest.stop(expelled ? 0 : undefined);
  }

  async stop(): Promise<void> {
    this.share = undefined;
    const stopping = [...this.cohorts.values()].map((running) =>
      running.stop(running.stage.serving ? undefined : 0),
    );
    await Promise.all([...stopping, this.ingest.close()]);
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
    if (this.accepted && places.length > 0) this.ingest.start({ ...this.share, places });
  }

  /** At once: the next owner fences whatever was in hand. */
  private async dropCohorts(lost: (partition: number) => boolean): Promise<void> {
    const dropped = [...this.cohorts].filter(([partition]) => lost(partition));
    for (const [partition] of dropped) this.cohorts.delete(partition);
    await Promise.all(dropped.map(([, running]) => running.stop(0)));
  }

  private startCohort(partition: number): Running<CohortStage> {
    const owner = { review: () => this.review(), isAccepted: () => this.accepted };
    const allowance = this.allowances.get(partition) ?? new Allowance();
    this.allowances.set(partition, allowance);
    const stage = new CohortStage(this.context, this.pool, partition, owner, allowance);
    return new Running(
      stage,
      this.connect(),
      (cause) => this.noteSetback(stage.name, cause),
      (error) => this.onFatal("cohort", error),
    );
  }

  private noteSetback(stage: string, cause: string): void {
    this.context.log.warn(`${cause}. Dropping the uncommitted work of ${stage}, to begin again`);
    this.setbacks.note(stage, cause);
  }
}
