export interface TopicPartition {
  readonly topic: string;
  readonly partition: number;
}

export interface Position extends TopicPartition {
  readonly offset: number;
  /** The leader epoch of the message before `offset`. It reveals a log that was truncated. */
  readonly epoch?: number | undefined;
  /** Tells the topic from a later one of the same name. Brokers before Kafka 2.8 give none. */
  readonly topicId?: string | undefined;
}

export interface Answer extends TopicPartition {
  readonly errorCode: number;
}

export function nameOf({ topic, partition }: TopicPartition): string {
  return `${topic}[${partition}]`;
}

export function byTopic<Item extends TopicPartition>(items: readonly Item[]): [string, Item[]][] {
  const topics = new Map<string, Item[]>();
  for (const item of items) if (!topics.get(item.topic)?.push(item)) topics.set(item.topic, [item]);
  return [...topics];
}

export function isAnotherTopic(id: string | undefined, otherId: string | undefined): boolean {
  return id !== undefined && otherId !== undefined && id !== otherId;
}
