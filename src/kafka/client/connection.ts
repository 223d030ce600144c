import { setMaxListeners } from "node:events";
import type { KafkaConfig } from "../../config/sections/kafka-schema.js";
import { backoffMs, pause } from "../pause.js";
import { briefRetries, type RetryPolicy } from "../retry-policy.js";
import { type Credentials, credentialsOf } from "../security/credentials.js";
import { Cluster, type TopicDescription } from "./cluster.js";
import { KafkaFailure } from "./failure.js";
import { Link } from "./link.js";
import type { TopicPartition } from "./requests.js";

const COORDINATOR_TYPES = { group: 0, transaction: 1 } as const;

/**
 * Each kind of traffic has its own socket, so that neither a waiting fetch nor a quota on bytes holds up a commit.
 */
export type Traffic = "control" | "fetch" | "produce";

/** A run of failures of one request. */
export interface Retrying {
  tries: number;
  since: number;
}

/**
 * One task's connections to the cluster. Tasks do not share them, as a broker answers each socket's requests in
 * turn.
 */
export class Connection {
  readonly cluster: Cluster;
  private readonly credentials: Credentials;
  private readonly retryPolicy: RetryPolicy;
  private readonly closing = new AbortController();
  private readonly links = new Map<string, Link>();
  private readonly failing = new Set<Retrying>();
  private readonly coordinators = new Map<string, string>();

  constructor(kafka: KafkaConfig, retryPolicy?: RetryPolicy) {
    this.cluster = new Cluster(kafka.brokers, (address) => this.link(address, "control"));
    this.retryPolicy = retryPolicy ?? briefRetries(() => this.cluster.brokers.length > 1);
    this.credentials = credentialsOf(kafka);
    setMaxListeners(0, this.closing.signal);
  }

  /** Runs `attempt` until it works or fails for a reason that time will not mend. */
  async retry<Result>(attempt: () => Promise<Result>): Promise<Result> {
    const retrying = { tries: 0, since: 0 };
    try {
      for (;;) {
        try {
          return await attempt();
        } catch (error) {
          await this.backOff(retrying, error);
        }
      }
    } finally {
      this.endRetries(retrying);
    }
  }

  /** Waits until the next try, or throws if there should be none. */
  async backOff(retrying: Retrying, error: unknown): Promise<void> {
    this.throwIfClosed();
    if (!(error instanceof KafkaFailure) || error.remedy !== "retry") throw error;
    const tries = retrying.tries++;
    // An outage is timed from the first failure, so a socket that was closed for being idle is not an outage.
    if (tries === 0) retrying.since = performance.now();
    this.failing.add(retrying);
    this.retryPolicy.onFailure(retrying, error, performance.now() - retrying.since);
    // The last transaction's markers are still being written, which takes a millisecond or two.
    const routine = error.type === "CONCURRENT_TRANSACTIONS";
    if (!routine) {
      this.cluster.forget();
      this.coordinators.clear();
    }
    await pause(routine ? backoffMs(tries / 3, 2) : backoffMs(tries, 50), this.closing.signal);
  }

  endRetries(retrying: Retrying): void {
    if (this.failing.delete(retrying)) this.retryPolicy.onEnd(retrying);
    retrying.tries = 0;
  }

  describe(topics: readonly string[]): Promise<Map<string, TopicDescription>> {
    return this.retry(() => this.cluster.describe(topics));
  }

  async partitionCounts(topics: readonly string[]): Promise<Map<string, number>> {
    return new Map([...(await this.describe(topics))].map(([name, { partitions }]) => [name, partitions]));
  }

  /** Groups items by the broker that leads their partition. */
  async byLeader<Item extends TopicPartition>(
    items: readonly Item[],
    traffic: Traffic,
  ): Promise<Map<Link, Item[]>> {
    await this.cluster.learnLeaders(items);
    const sorted = new Map<Link, Item[]>();
    for (const item of items) {
      const leader = this.cluster.leaderOf(item);
      if (leader instanceof KafkaFailure) throw leader;
      const link = this.link(leader.address, traffic);
      if (!sorted.get(link)?.push(item)) sorted.set(link, [item]);
    }
    return sorted;
  }

  async coordinator(type: keyof typeof COORDINATOR_TYPES, id: string): Promise<Link> {
    let address = this.coordinators.get(`${type} ${id}`);
    if (!address) {
      const fields = { groupId: id, coordinatorType: COORDINATOR_TYPES[type] };
      const { coordinator } = await this.cluster.askAny((link) =>
        link.call<{ coordinator: { host: string; port: number } }>("GroupCoordinator", fields, `for ${id}`),
      );
      address = `${coordinator.host}:${coordinator.port}`;
      this.coordinators.set(`${type} ${id}`, address);
    }
    return this.link(address, "control");
  }

  link(address: string, traffic: Traffic): Link {
    this.throwIfClosed();
    const key = `${traffic} ${address}`;
    const link = this.links.get(key);
    if (link?.isUsable) return link;
    link?.retire();
    return this.links.set(key, new Link(address, this.credentials)).get(key)!;
  }

  /** The time, on `performance.now()`, at which the latest throttling of a produce request ends or ended. */
  get throttledUntil(): number {
    let until = 0;
    for (const [key, link] of this.links)
      if (key.startsWith("produce")) until = Math.max(until, link.throttledUntil);
    return until;
  }

  async waitOutThrottle(): Promise<void> {
    const waitMs = this.throttledUntil - performance.now();
    if (waitMs > 0) await pause(waitMs, this.closing.signal);
  }

  /** Requests under way, and all later ones, fail with CLOSED. */
  close(): void {
    this.closing.abort();
    for (const retrying of this.failing) this.endRetries(retrying);
    for (const link of this.links.values()) link.close();
  }

  private throwIfClosed(): void {
    if (this.closing.signal.aborted) throw new KafkaFailure("The connection was closed", "restart", "CLOSED");
  }
}
