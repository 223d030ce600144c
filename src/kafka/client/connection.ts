import { setMaxListeners } from "node:events";
import type { KafkaConfig } from "../../config/kafka-schema.js";
import { briefPatience, type Patience } from "../patience.js";
import { backoffMs, pause } from "../pause.js";
import { readTlsFiles } from "../tls-files.js";
import { isFailure, KafkaFailure, refusal } from "./failure.js";
import { type Credentials, Link } from "./link.js";

interface Metadata {
  brokers: { nodeId: number; host: string; port: number }[];
  controllerId: number;
  topicMetadata: {
    topic: string;
    topicErrorCode: number;
    partitionMetadata: { partitionId: number; leader: number }[];
  }[];
}

const UNKNOWN_TOPIC = 3;
const NO_LEADER = 5;
const COORDINATOR_TYPES = { group: 0, transaction: 1 } as const;

/** One task's way to the cluster. Tasks do not share one, as a broker answers each socket in turn. */
export class Connection {
  private readonly credentials: Credentials;
  private readonly patience: Patience;
  private readonly closing = new AbortController();
  private readonly links = new Map<string, Link>();
  /** Addresses by partition for each topic, and of coordinators. Forgotten after any failure. */
  private readonly leaders = new Map<string, (string | undefined)[]>();
  private readonly coordinators = new Map<string, string>();
  private known: string[];
  private controllerAddress: string | undefined;
  private liveBrokers = 0;

  constructor(
    private readonly kafka: KafkaConfig,
    patience?: Patience,
  ) {
    this.patience = patience ?? briefPatience(() => this.liveBrokers > 1);
    const { ssl, sasl } = kafka;
    this.credentials = { tls: ssl ? readTlsFiles(ssl === true ? {} : ssl, "kafka.ssl") : null, sasl };
    this.known = [...kafka.brokers];
    setMaxListeners(0, this.closing.signal);
  }

  /** Runs `attempt` until it works or fails for a reason that time will not mend. */
  async retry<Result>(attempt: () => Promise<Result>): Promise<Result> {
    const startedAt = performance.now();
    let tries = 0;
    try {
      for (; ; tries++) {
        try {
          return await attempt();
        } catch (error) {
          this.throwIfClosed();
          if (!(error instanceof KafkaFailure) || error.remedy !== "retry") throw error;
          this.patience.trouble(attempt, error, performance.now() - startedAt);
          // The last transaction's markers are still being written, which takes a millisecond or two.
          const routine = error.type === "CONCURRENT_TRANSACTIONS";
          if (!routine) this.forget();
          await pause(routine ? backoffMs(tries / 3, 2) : backoffMs(tries, 50), this.closing.signal);
        }
      }
    } finally {
      if (tries > 0) this.patience.over(attempt);
    }
  }

  /** Asked afresh. A topic that does not exist is left out. */
  async partitionCounts(topics: readonly string[]): Promise<Map<string, number>> {
    const { topicMetadata } = await this.retry(() => this.refresh(topics));
    const present = topicMetadata.filter(({ topicErrorCode }) => topicErrorCode === 0);
    return new Map(present.map(({ topic, partitionMetadata }) => [topic, partitionMetadata.length]));
  }

  /** Sorts items by the broker that leads their partition. */
  async byLeader<Item extends { topic: string; partition: number }>(
    items: readonly Item[],
  ): Promise<Map<Link, Item[]>> {
    const topics = new Set(items.map(({ topic }) => topic));
    if ([...topics].some((topic) => !this.leaders.has(topic))) await this.refresh([...topics]);
    const sorted = new Map<Link, Item[]>();
    for (const item of items) {
      const leaders = this.leaders.get(item.topic);
      const address = leaders?.[item.partition];
      if (!address) throw refusal(leaders ? NO_LEADER : UNKNOWN_TOPIC, `${item.topic}[${item.partition}]`);
      const link = this.link(address);
      if (!sorted.get(link)?.push(item)) sorted.set(link, [item]);
    }
    return sorted;
  }

  async coordinator(type: keyof typeof COORDINATOR_TYPES, id: string): Promise<Link> {
    let address = this.coordinators.get(`${type} ${id}`);
    if (!address) {
      const fields = { groupId: id, coordinatorType: COORDINATOR_TYPES[type] };
      const { coordinator } = await this.askAny((link) =>
        link.call<{ coordinator: { host: string; port: number } }>("GroupCoordinator", fields, `for ${id}`),
      );
      address = `${coordinator.host}:${coordinator.port}`;
      this.coordinators.set(`${type} ${id}`, address);
    }
    return this.link(address);
  }

  async controller(topic: string): Promise<Link> {
    await this.refresh([topic]);
    return this.link(this.controllerAddress ?? this.known[0]!);
  }

  /** Tries each broker that we know of, and keeps to the one that answers. */
  async askAny<Result>(ask: (link: Link) => Promise<Result>): Promise<Result> {
    let first: unknown;
    for (const address of this.known) {
      try {
        const result = await ask(this.link(address));
        this.known = [...new Set([address, ...this.known])];
        return result;
      } catch (error) {
        if (!isFailure(error, "UNREACHABLE")) throw error;
        first ??= error;
      }
    }
    throw first;
  }

  /** Requests under way, and all later ones, fail with CLOSED. */
  close(): void {
    this.closing.abort();
    for (const link of this.links.values()) link.close();
  }

  private async refresh(topics: readonly string[]): Promise<Metadata> {
    const fields = { topics, allowAutoTopicCreation: false };
    const metadata = await this.askAny((link) => link.callUnchecked<Metadata>("Metadata", fields));
    const addresses = new Map(metadata.brokers.map(({ nodeId, host, port }) => [nodeId, `${host}:${port}`]));
    this.known = [...new Set([this.known[0]!, ...addresses.values(), ...this.kafka.brokers])];
    this.liveBrokers = addresses.size;
    this.controllerAddress = addresses.get(metadata.controllerId);
    for (const { topic, topicErrorCode, partitionMetadata } of metadata.topicMetadata) {
      this.leaders.delete(topic);
      if (topicErrorCode === UNKNOWN_TOPIC) continue;
      if (topicErrorCode !== 0) throw refusal(topicErrorCode, `to describe ${topic}`);
      const ordered = partitionMetadata.toSorted((a, b) => a.partitionId - b.partitionId);
      const leaders = ordered.map(({ leader }) => addresses.get(leader));
      this.leaders.set(topic, leaders);
    }
    return metadata;
  }

  private link(address: string): Link {
    this.throwIfClosed();
    const link = this.links.get(address);
    if (link && !link.broken) return link;
    return this.links.set(address, new Link(address, this.credentials)).get(address)!;
  }

  private forget(): void {
    this.leaders.clear();
    this.coordinators.clear();
  }

  private throwIfClosed(): void {
    if (this.closing.signal.aborted) throw new KafkaFailure("The connection was closed", "restart", "CLOSED");
  }
}
