import { isDeepStrictEqual } from "node:util";
import type { Config } from "../config/schema.js";
import type { SourceConfig } from "../config/sections/source-schema.js";
import { describeError } from "../errors.js";
import type { Logger } from "../observe/log.js";
import type { Monitor } from "../observe/monitor.js";
import { Connection } from "./client/connection.js";
import { GroupMember, type MembershipState } from "./client/consume/group.js";
import { isFailure } from "./client/failure.js";
import { partitionsOf } from "./client/offsets.js";
import { nameOf } from "./client/requests.js";
import { joinMatchingGroup, protocolOf } from "./group/membership.js";
import type { StageContext } from "./group/stage.js";
import { Stages } from "./group/stages.js";
import { registerOutputs } from "./output-schemas.js";
import { OutputWriter } from "./output-writer.js";
import { pause } from "./pause.js";
import { Registry } from "./registry/client.js";
import { OutageTracker } from "./retry-policy.js";
import { kafkaOf } from "./settings.js";
import { ensureTopics } from "./topics/create.js";
import { topicName } from "./topics/rules.js";
import { TopicWatch } from "./topics/watch.js";

const HEARTBEAT_MS = 1000;
const LEAVE_TIMEOUT_MS = 2000;

export interface NodeOptions {
  readonly monitor: Monitor;
  readonly log: Logger;
  readonly checkMemory: () => void;
  readonly avroSchemasOf: (source: SourceConfig) => string[];
  readonly servedModels: StageContext["servedModels"];
}

/** A running node: it creates its topics, joins the consumer group, runs its stages and leaves. */
export class Node {
  private readonly stopping = new AbortController();
  private readonly outages: { broker: OutageTracker; registry: OutageTracker };
  private readonly connect: () => Connection;
  private readonly connection: Connection;
  /** A connection of its own, so that a broker that is slow to describe topics delays no heartbeat. */
  private readonly topicsConnection: Connection;
  private readonly group: GroupMember;
  private readonly sourceTopics: string[];
  private failure: { error: unknown } | undefined;

  constructor(
    private readonly config: Config,
    private readonly options: NodeOptions,
  ) {
    const kafka = kafkaOf(config);
    const { monitor, log } = options;
    this.outages = {
      broker: new OutageTracker("broker", monitor, log),
      registry: new OutageTracker("registry", monitor, log),
    };
    this.connect = () => new Connection(kafka, this.outages.broker);
    this.connection = this.connect();
    this.topicsConnection = this.connect();
    this.sourceTopics = config.sources.map(({ topic }) => topic);
    const subscription = [...this.sourceTopics, topicName(config.name, "facts")];
    this.group = new GroupMember(
      this.connection,
      config.name,
      subscription,
      kafka.sessionTimeout,
      protocolOf(config, options.servedModels),
    );
  }

  /** Returns after `stop`. Throws on an error that retrying cannot mend, which ends the process. */
  async run(): Promise<void> {
    const { config, options, stopping } = this;
    const { monitor, log } = options;
    const { schemaRegistry } = kafkaOf(config);
    let stages: Stages | undefined;
    try {
      const registry = schemaRegistry ? new Registry(schemaRegistry, this.outages.registry) : null;
      const avroSchemas = config.sources.map((source) => options.avroSchemasOf(source));
      const warn = (warning: string): void => log.warn(warning);
      const topics = await ensureTopics(this.topicsConnection, config, warn);
      monitor.condition("broker", "ok");
      const schemaIds = registry && (await registerOutputs(topics, registry, stopping.signal, warn));
      if (registry) monitor.condition("registry", "ok");
      const outputs = new OutputWriter(config, topics, schemaIds);
      const { servedModels, checkMemory } = options;
      const context = { config, topics, outputs, monitor, log, servedModels, checkMemory };
      const ingestSetup = { config, topics, schemaIds, avroSchemas };
      stages = new Stages(context, ingestSetup, this.outages, this.connect, (component, error) =>
        this.fail(component, error),
      );
      monitor.watch(stages.status.bind(stages));
      monitor.condition("cohort", "waiting", "joining the group");
      const watch = new TopicWatch(this.topicsConnection, topics, this.sourceTopics);
      await watch.look();
      watch.follow(stopping.signal).catch((error: unknown) => this.fail("cohort", error));
      await stages.loaded;
      while (!stopping.signal.aborted) await this.serveGeneration(stages, watch);
    } catch (error) {
      this.fail("cohort", error);
    }
    await stages?.stop();
    await this.leave();
    if (this.failure) throw this.failure.error;
  }

  stop(): void {
    if (!this.failure) this.options.monitor.condition("ingest", "waiting", "stopping");
    this.stopping.abort();
    this.connection.close();
    this.topicsConnection.close();
  }

  private async serveGeneration(stages: Stages, watch: TopicWatch): Promise<void> {
    const { log, monitor } = this.options;
    const counts = watch.partitionCounts;
    this.reportMissingSources(counts);
    const onWait = (detail: string): void => {
      log.warn(detail);
      monitor.condition("cohort", "waiting", detail);
    };
    const topicPartitions = await joinMatchingGroup(
      this.group,
      this.config,
      counts,
      onWait,
      this.stopping.signal,
    );
    const { member } = this.group;
    log.info({ generation: member.generation, partitions: topicPartitions.map(nameOf) }, "Joined the group");
    const own = new Set(topicPartitions.map(nameOf));
    const remotePartitions = this.sourceTopics
      .flatMap((topic) => partitionsOf(topic, counts.get(topic) ?? 0))
      .filter((topicPartition) => !own.has(nameOf(topicPartition)));
    const heartbeatMs = Math.min(HEARTBEAT_MS, kafkaOf(this.config).sessionTimeout / 6);
    let membership: MembershipState = "current";
    while (membership === "current") {
      await stages.serve({ member, topicPartitions, remotePartitions });
      await pause(heartbeatMs, this.stopping.signal);
      if (!isDeepStrictEqual(counts, watch.partitionCounts)) break;
      membership = await this.group.heartbeat();
    }
    if (membership === "expelled") log.warn("The group went on without this node, which was silent too long");
    await stages.beforeRebalance(membership === "expelled");
  }

  private reportMissingSources(counts: ReadonlyMap<string, number>): void {
    const { monitor, log } = this.options;
    const missing = this.sourceTopics.filter((topic) => !counts.has(topic));
    const detail = missing.map((topic) => `Source topic ${topic} does not exist yet`).join(". ");
    if (detail) log.warn(`${detail}. Waiting for it to be created`);
    monitor.condition("ingest", detail ? "waiting" : "ok", detail || undefined);
  }

  private fail(component: "ingest" | "cohort", error: unknown): void {
    if (isFailure(error, "CLOSED")) return;
    this.failure ??= { error };
    this.options.monitor.condition(component, "dead", describeError(error));
    this.stop();
  }

  private async leave(): Promise<void> {
    if (!this.group.member.memberId) return;
    const connection = this.connect();
    const timer = setTimeout(() => connection.close(), LEAVE_TIMEOUT_MS);
    await this.group.leave(connection);
    clearTimeout(timer);
    connection.close();
  }
}
