import { isDeepStrictEqual } from "node:util";
import type { Config } from "../config/schema.js";
import type { SourceConfig } from "../config/source-schema.js";
import { describeError, SprimeError } from "../errors.js";
import type { Logger } from "../observe/log.js";
import type { Monitor } from "../observe/monitor.js";
import { Connection } from "./client/connection.js";
import { isFailure } from "./client/failure.js";
import { GroupMember, type Standing } from "./client/group.js";
import { nameOf } from "./client/requests.js";
import { Sources } from "./ingest/sources.js";
import { OutputWriter } from "./output-writer.js";
import { Outage } from "./patience.js";
import { pause } from "./pause.js";
import { Registry } from "./registry/client.js";
import { kafkaOf } from "./settings.js";
import { Stages } from "./stages.js";
import { topicName } from "./topic-rules.js";
import { ensureTopics, type Topics } from "./topics.js";

const HEARTBEAT_MS = 1000;
const GOODBYE_MS = 2000;

export interface NodeOptions {
  readonly monitor: Monitor;
  readonly log: Logger;
  readonly avroSchemasOf: (source: SourceConfig) => string[];
}

/** A member of the consumer group, from its topics' creation to its goodbye. */
export class Node {
  private readonly stopping = new AbortController();
  private readonly connect: () => Connection;
  private readonly connection: Connection;
  private readonly group: GroupMember;
  private readonly sourceTopics: string[];
  private readonly subscription: string[];
  private failure: { error: unknown } | undefined;

  constructor(
    private readonly config: Config,
    private readonly options: NodeOptions,
  ) {
    const kafka = kafkaOf(config);
    const outage = new Outage("broker", options.monitor, options.log);
    this.connect = () => new Connection(kafka, outage);
    this.connection = this.connect();
    this.sourceTopics = config.sources.map(({ topic }) => topic);
    this.subscription = [...this.sourceTopics, topicName(config.name, "facts")];
    this.group = new GroupMember(this.connection, config.name, this.subscription, kafka.sessionTimeout);
  }

  /** Returns after `stop`. Throws on what waiting cannot mend, so that a dead stage ends the process. */
  async run(): Promise<void> {
    const { config, options, stopping } = this;
    const { monitor, log } = options;
    const { schemaRegistry } = kafkaOf(config);
    let stages: Stages | undefined;
    try {
      const registry = schemaRegistry
        ? new Registry(schemaRegistry, new Outage("registry", monitor, log))
        : null;
      const sources = new Sources(config, registry, options.avroSchemasOf);
      sources.watchFields((topic, warning) => log.warn({ topic }, warning));
      const topics = await ensureTopics(this.connection, config, (warning) => log.warn(warning));
      monitor.condition("broker", "ok");
      const outputs = await OutputWriter.open(topics, registry, stopping.signal);
      if (registry) monitor.condition("registry", "ok");
      const context = { config, topics, outputs, monitor, log };
      stages = new Stages(context, sources, this.connect, (component, error) => this.fail(component, error));
      monitor.watch(stages.status.bind(stages));
      monitor.condition("cohort", "waiting", "joining the group");
      while (!stopping.signal.aborted) await this.serveGeneration(stages, topics);
    } catch (error) {
      if (!isFailure(error, "CLOSED")) this.fail("cohort", error);
    }
    await stages?.stop();
    await this.leave();
    if (this.failure) throw this.failure.error;
  }

  stop(): void {
    if (!this.failure) this.options.monitor.condition("ingest", "waiting", "stopping");
    this.stopping.abort();
    this.connection.close();
  }

  private async serveGeneration(stages: Stages, topics: Topics): Promise<void> {
    const { log } = this.options;
    const counts = await this.connection.partitionCounts(this.subscription);
    if (counts.get(topics.facts.name) !== topics.facts.partitions) {
      throw new SprimeError(
        `Topic ${topics.facts.name} was deleted or given more partitions while the node ran`,
      );
    }
    this.reportMissingSources(counts);
    const places = await this.group.join(counts);
    const { member } = this.group;
    log.info({ generation: member.generation, partitions: places.map(nameOf) }, "Joined the group");
    const sourcePartitions = this.sourceTopics.reduce((sum, topic) => sum + (counts.get(topic) ?? 0), 0);
    const heartbeatMs = Math.min(HEARTBEAT_MS, kafkaOf(this.config).sessionTimeout / 6);
    let standing: Standing = "current";
    while (standing === "current") {
      await stages.serve({ member, places, sourcePartitions });
      await pause(heartbeatMs, this.stopping.signal);
      if (!isDeepStrictEqual(counts, await this.connection.partitionCounts(this.subscription))) break;
      standing = await this.group.heartbeat();
    }
    if (standing === "expelled") log.warn("The group went on without this node, which was silent too long");
    await stages.beforeRebalance(standing === "expelled");
  }

  private reportMissingSources(counts: ReadonlyMap<string, number>): void {
    const { monitor, log } = this.options;
    const missing = this.sourceTopics.filter((topic) => !counts.has(topic));
    const detail = missing.map((topic) => `Source topic ${topic} does not exist yet`).join(". ");
    if (detail) log.warn(`${detail}. Waiting for it to be created`);
    monitor.condition("ingest", detail ? "waiting" : "ok", detail || undefined);
  }

  private fail(component: "ingest" | "cohort", error: unknown): void {
    this.failure ??= { error };
    this.options.monitor.condition(component, "dead", describeError(error));
    this.stop();
  }

  private async leave(): Promise<void> {
    if (!this.group.member.memberId) return;
    const connection = this.connect();
    const timer = setTimeout(() => connection.close(), GOODBYE_MS);
    await this.group.leave(connection);
    clearTimeout(timer);
    connection.close();
  }
}
