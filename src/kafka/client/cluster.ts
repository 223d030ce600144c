import { isFailure, KafkaFailure, refusal } from "./failure.js";
import type { Link } from "./link.js";
import { type Metadata, metadataRequest } from "./protocol/metadata.js";
import { nameOf, type TopicPartition } from "./requests.js";

const UNKNOWN_TOPIC = 3;
const NO_LEADER = 5;
/** A broker that has just started may not have heard of a topic, so this many must agree that it is absent. */
const BROKERS_TO_CONFIRM = 3;

export interface TopicDescription {
  readonly name: string;
  readonly id: string | undefined;
  readonly partitions: number;
  /** The number of replicas of the partition that has the fewest. */
  readonly replicas: number;
}

export interface Leader {
  readonly address: string;
  /** The leader epoch, or -1 if the broker keeps none. */
  readonly epoch: number;
  readonly topicId: string | undefined;
}

/** Cached cluster metadata: the brokers, the controller and each partition's leader. */
export class Cluster {
  brokers: string[] = [];
  controller: string | undefined;
  private preferred: string | undefined;
  /** For each topic, its leaders by partition or the code of its error. */
  private readonly leaders = new Map<string, (Leader | undefined)[] | number>();

  constructor(
    private readonly bootstrap: readonly string[],
    private readonly link: (address: string) => Link,
  ) {}

  /** Describes topics from fresh metadata. A topic that does not exist is left out. */
  async describe(names: readonly string[]): Promise<Map<string, TopicDescription>> {
    const found = new Map<string, TopicDescription>();
    const take = ({ topics }: Metadata): void => {
      for (const { errorCode, name, id, partitions } of topics) {
        if (errorCode === UNKNOWN_TOPIC || found.has(name)) continue;
        if (errorCode !== 0 || partitions.length === 0)
          throw refusal(errorCode || NO_LEADER, `to describe ${name}`);
        const replicas = Math.min(...partitions.map(({ replicas }) => replicas));
        found.set(name, { name, id, partitions: partitions.length, replicas });
      }
    };
    take(await this.refresh(names));
    for (const address of this.brokers
      .filter((other) => other !== this.preferred)
      .slice(0, BROKERS_TO_CONFIRM - 1)) {
      if (names.every((name) => found.has(name))) break;
      await askMetadata(this.link(address), names).then(take, (error: unknown) => {
        if (!isFailure(error, "UNREACHABLE")) throw error;
      });
    }
    return found;
  }

  async learnLeaders(topicPartitions: readonly TopicPartition[]): Promise<void> {
    if (topicPartitions.every(({ topic }) => this.leaders.has(topic))) return;
    await this.refresh([...new Set(topicPartitions.map(({ topic }) => topic))]);
  }

  /** Looks up the cached leader. Call it straight after `learnLeaders`. */
  leaderOf(topicPartition: TopicPartition): Leader | KafkaFailure {
    const leaders = this.leaders.get(topicPartition.topic) ?? NO_LEADER;
    if (typeof leaders === "number") return refusal(leaders, nameOf(topicPartition));
    return leaders[topicPartition.partition] ?? refusal(NO_LEADER, nameOf(topicPartition));
  }

  /** Tries each broker that we know of, and keeps to the one that answers. */
  async askAny<Result>(ask: (link: Link) => Promise<Result>): Promise<Result> {
    let first: unknown;
    for (const address of new Set([this.preferred ?? [], this.brokers, this.bootstrap].flat())) {
      try {
        const result = await ask(this.link(address));
        this.preferred = address;
        return result;
      } catch (error) {
        if (!isFailure(error, "UNREACHABLE")) throw error;
        first ??= error;
      }
    }
    throw first;
  }

  /** Drops the cached leaders and turns to the next broker, as the last one may be cut off and out of date. */
  forget(): void {
    this.leaders.clear();
    const next = (this.brokers.indexOf(this.preferred ?? "") + 1) % this.brokers.length;
    this.preferred = this.brokers[next];
  }

  private async refresh(names: readonly string[]): Promise<Metadata> {
    const metadata = await this.askAny((link) => askMetadata(link, names));
    const addresses = new Map(metadata.brokers.map(({ nodeId, address }) => [nodeId, address]));
    this.brokers = [...addresses.values()].sort();
    this.controller = addresses.get(metadata.controllerId);
    for (const { name, id, errorCode, partitions } of metadata.topics) {
      const leaders: (Leader | undefined)[] = [];
      for (const { partition, leader, epoch } of partitions) {
        const address = addresses.get(leader);
        if (address) leaders[partition] = { address, epoch, topicId: id };
      }
      this.leaders.set(name, errorCode || leaders);
    }
    return metadata;
  }
}

async function askMetadata(link: Link, names: readonly string[]): Promise<Metadata> {
  const metadata = await link.send(metadataRequest(names));
  const isWhole = names.every((name) => metadata.topics.some((topic) => topic.name === name));
  if (metadata.brokers.length > 0 && isWhole) return metadata;
  const message = `The Kafka broker at ${link.address} knows nothing of its cluster yet`;
  throw new KafkaFailure(message, "retry", "UNREACHABLE");
}
