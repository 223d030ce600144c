import type { GroupStatus } from "../../core/outputs.js";
import { RefitPool } from "../../estimator/refit-pool.js";
import type { Connection } from "../client/connection.js";
import { ByteBudget } from "../client/produce/byte-budget.js";
import type { Member } from "../client/protocol/group-offsets.js";
import type { TopicPartition } from "../client/requests.js";
import { CohortStage } from "../cohort/stage.js";
import { type IngestOwner, IngestThread } from "../ingest/thread.js";
import type { IngestSetup } from "../ingest/thread-messages.js";
import { FailureCounts } from "./failure-counts.js";
import { type StageContext, StageRun } from "./stage.js";

export interface NodeAssignment {
  readonly member: Member;
  readonly topicPartitions: readonly TopicPartition[];
  /** The source partitions of other nodes. */
  readonly remotePartitions: readonly TopicPartition[];
}

/** Keeps a stage running for each partition that the consumer group has assigned to this node. */
export class Stages {
  private readonly pool: RefitPool;
  /** By facts partition. A budget outlives a failed run, so that the next run knows of a quota. */
  private readonly budgets = new Map<number, ByteBudget>();
  private readonly cohorts = new Map<number, StageRun<CohortStage>>();
  private readonly failures: FailureCounts;
  private readonly ingest: IngestThread;
  private assignment: NodeAssignment | undefined;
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
    this.failures = new FailureCounts(context.monitor);
    this.ingest = new IngestThread(context, ingestSetup, {
      outages,
      onRestart: (cause) => this.noteRestart("ingest", cause),
      onFatal: (error) => onFatal("ingest", error),
    });
  }

  /** Settles once the ingest thread is ready. Joining the group earlier would leave partitions unread meanwhile. */
  get loaded(): Promise<void> {
    return this.ingest.loaded;
  }

  status(): GroupStatus[] {
    return [...this.cohorts.values()].flatMap(({ stage }) => stage.status());
  }

  /**
   * Starts and stops stages to match the assignment. The assignment must be current, because a cohort stage that
   * starts fences the partition's earlier owner.
   */
  async serve(assignment: NodeAssignment): Promise<void> {
    this.ingest.noteHeartbeat(assignment.member);
    const owned = assignment.topicPartitions
      .filter(({ topic }) => topic === this.context.topics.facts.name)
      .map(({ partition }) => partition);
    await this.dropCohorts((partition) => !owned.includes(partition));
    for (const partition of owned) {
      if (this.cohorts.get(partition)?.ended === false) continue;
      this.cohorts.set(partition, this.startCohort(partition));
    }
    this.assignment = assignment;
    this.failures.report();
    this.review();
  }

  /**
   * Stops ingest, which cannot commit across generations. Cohort stages go on, unless the node was expelled.
   */
  async beforeRebalance(expelled: boolean): Promise<void> {
    this.assignment = undefined;
    if (expelled) {
      this.context.monitor.condition("cohort", "waiting", "joining the group");
      await this.dropCohorts(() => true);
    }
    await this.ingest.stop(expelled ? 0 : undefined);
  }

  async stop(): Promise<void> {
    this.assignment = undefined;
    const stopping = [...this.cohorts.values()].map((running) =>
      running.stop(running.stage.serving ? undefined : 0),
    );
    await Promise.all([...stopping, this.ingest.close()]);
    await this.pool.close();
  }

  private review(): void {
    const { monitor, topics } = this.context;
    if (!this.assignment) return;
    const restoring = [...this.cohorts.values()]
      .filter(({ stage }) => !stage.serving)
      .map(({ stage }) => stage.name);
    if (restoring.length > 0) monitor.condition("cohort", "waiting", `restoring ${restoring.join(", ")}`);
    else monitor.condition("cohort", "ok");
    this.accepted ||= restoring.length === 0;
    const topicPartitions = this.assignment.topicPartitions.filter(
      ({ topic }) => topic !== topics.facts.name,
    );
    if (this.accepted && topicPartitions.length > 0)
      this.ingest.start({ ...this.assignment, topicPartitions });
  }

  /** Stops the stages of lost partitions without a last commit, which the next owner would fence anyway. */
  private async dropCohorts(lost: (partition: number) => boolean): Promise<void> {
    const dropped = [...this.cohorts].filter(([partition]) => lost(partition));
    for (const [partition] of dropped) this.cohorts.delete(partition);
    await Promise.all(dropped.map(([, running]) => running.stop(0)));
  }

  private startCohort(partition: number): StageRun<CohortStage> {
    const owner = { review: () => this.review(), isAccepted: () => this.accepted };
    const budget = this.budgets.get(partition) ?? new ByteBudget();
    this.budgets.set(partition, budget);
    const stage = new CohortStage(this.context, this.pool, partition, owner, budget);
    return new StageRun(
      stage,
      this.connect(),
      (cause) => this.noteRestart(stage.name, cause),
      (error) => this.onFatal("cohort", error),
    );
  }

  private noteRestart(stage: string, cause: string): void {
    this.context.log.warn(`${cause}. Dropping the uncommitted work of ${stage}, to begin again`);
    this.failures.add(stage, cause);
  }
}
