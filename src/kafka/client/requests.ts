/** What the requests that we encode ourselves have in common. */
import { API_KEYS, Decoder, type Encoder, type Exchange } from "./kafkajs-internals.js";

export interface Place {
  readonly topic: string;
  readonly partition: number;
}

export interface Position extends Place {
  readonly offset: number;
}

export interface Answer extends Place {
  readonly errorCode: number;
}

export function nameOf({ topic, partition }: Place): string {
  return `${topic}[${partition}]`;
}

export function byTopic<Item extends Place>(items: readonly Item[]): [string, Item[]][] {
  const topics = new Map<string, Item[]>();
  for (const item of items) if (!topics.get(item.topic)?.push(item)) topics.set(item.topic, [item]);
  return [...topics];
}

/** `read` gives the response, and the time for which the broker asks us to hold off. */
export function exchange<Response>(
  apiName: string,
  apiVersion: number,
  body: Encoder,
  read: (decoder: Decoder) => { response: Response; throttleMs: number },
): Exchange<Response> {
  return {
    request: { apiKey: API_KEYS[apiName]!, apiVersion, apiName, encode: async () => body },
    response: {
      decode(payload): object {
        const { response, throttleMs } = read(new Decoder(payload));
        return { response, clientSideThrottleTime: throttleMs };
      },
      parse: (decoded) => (decoded as { response: Response }).response,
    },
  };
}

export function writeTopics<Item extends Place>(
  body: Encoder,
  items: readonly Item[],
  write: (item: Item) => void,
): void {
  const topics = byTopic(items);
  body.writeInt32(topics.length);
  for (const [topic, partitions] of topics) {
    body.writeString(topic).writeInt32(partitions.length);
    for (const item of partitions) {
      body.writeInt32(item.partition);
      write(item);
    }
  }
}

export function readTopics<Rest>(decoder: Decoder, readRest: () => Rest): (Answer & Rest)[] {
  const readTopic = (): (Answer & Rest)[] => {
    const topic = decoder.readString()!;
    return decoder.readArray(() => ({
      topic,
      partition: decoder.readInt32(),
      errorCode: decoder.readInt16(),
      ...readRest(),
    }));
  };
  return decoder.readArray(readTopic).flat();
}
