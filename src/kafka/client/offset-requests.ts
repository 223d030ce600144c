/** The two requests of KIP-447, which kafkajs lacks. Both use the compact encoding with tagged fields. */
import { type Decoder, Encoder, type Exchange } from "./kafkajs-internals.js";
import { type Answer, byTopic, exchange, type Place, type Position } from "./requests.js";

const NO_TAGS = 0;

/** Whose offsets these are. With a generation, the broker refuses them from a member that it has replaced. */
export interface Member {
  readonly group: string;
  readonly generation: number;
  readonly memberId: string;
}

export interface ProducerIdentity {
  readonly producerId: string;
  readonly producerEpoch: number;
}

export function commitOffsetsRequest(
  transactionalId: string,
  { producerId, producerEpoch }: ProducerIdentity,
  member: Member,
  positions: readonly Position[],
): Exchange<Answer[]> {
  const body = new Encoder().writeUVarInt(NO_TAGS).writeUVarIntString(transactionalId);
  body.writeUVarIntString(member.group).writeInt64(producerId).writeInt16(producerEpoch);
  body.writeInt32(member.generation).writeUVarIntString(member.memberId).writeUVarIntString(null);
  writeCompactTopics(body, positions, ({ offset }) => {
    body.writeInt64(offset).writeInt32(-1).writeUVarIntString("").writeUVarInt(NO_TAGS);
  });
  return exchange("TxnOffsetCommit", 3, body.writeUVarInt(NO_TAGS), (decoder) => {
    skipTags(decoder);
    const throttleMs = decoder.readInt32();
    return { throttleMs, response: readCompactTopics(decoder, () => ({ errorCode: decoder.readInt16() })) };
  });
}

/** The broker holds its answer back while a transaction may still change these offsets. */
export function stableOffsetsRequest(
  group: string,
  places: readonly Place[],
): Exchange<{ answers: (Answer & Position)[]; errorCode: number }> {
  const requireStable = 1;
  const body = new Encoder().writeUVarInt(NO_TAGS).writeUVarIntString(group);
  writeCompactTopics(body, places, () => {});
  return exchange("OffsetFetch", 7, body.writeInt8(requireStable).writeUVarInt(NO_TAGS), (decoder) => {
    skipTags(decoder);
    const throttleMs = decoder.readInt32();
    const answers = readCompactTopics(decoder, () => ({
      offset: Number(decoder.readInt64()),
      leaderEpoch: decoder.readInt32(),
      metadata: decoder.readUVarIntString(),
      errorCode: decoder.readInt16(),
    }));
    return { throttleMs, response: { answers, errorCode: decoder.readInt16() } };
  });
}

function writeCompactTopics<Item extends Place>(
  body: Encoder,
  items: readonly Item[],
  write: (item: Item) => void,
): void {
  const topics = byTopic(items);
  body.writeUVarInt(topics.length + 1);
  for (const [topic, partitions] of topics) {
    body.writeUVarIntString(topic).writeUVarInt(partitions.length + 1);
    for (const item of partitions) {
      body.writeInt32(item.partition);
      write(item);
    }
    body.writeUVarInt(NO_TAGS);
  }
}

function readCompactTopics<Rest>(decoder: Decoder, readRest: () => Rest): (Place & Rest)[] {
  const topics = decoder.readUVarIntArray(() => {
    const topic = decoder.readUVarIntString()!;
    const partitions = decoder.readUVarIntArray(() => {
      const answer = { topic, partition: decoder.readInt32(), ...readRest() };
      skipTags(decoder);
      return answer;
    });
    skipTags(decoder);
    return partitions ?? [];
  });
  return topics?.flat() ?? [];
}

function skipTags(decoder: Decoder): void {
  for (let left = decoder.readUVarInt(); left > 0; left--) {
    decoder.readUVarInt();
    decoder.readBytes(decoder.readUVarInt());
  }
}
