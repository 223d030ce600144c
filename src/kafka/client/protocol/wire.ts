/** Kafka's two encodings. The "flexible" one (KIP-482) has shorter lengths, and tagged fields after each structure. */
import { Encoder, WireDecoder } from "../kafkajs-internals.js";
import { byTopic, type TopicPartition } from "../requests.js";

const UUID_BYTES = 16;
const NO_UUID = Buffer.alloc(UUID_BYTES);

/** A request that we encode, as kafkajs lacks it or decodes it unsafely. */
export interface KafkaRequest<Response> {
  readonly api: string;
  /** The versions of the request, of which the first that the broker supports is used. */
  readonly versions: readonly number[];
  readonly flexibleFrom: number;
  write(body: RequestBody, version: number): void;
  read(body: ResponseBody, version: number): Response;
}

export class RequestBody {
  private encoder = new Encoder();
  private readonly earlier: Buffer[] = [];

  constructor(private readonly flexible: boolean) {}

  get parts(): Buffer[] {
    return [...this.earlier, this.encoder.buffer];
  }

  /** Appends bytes without copying them, so they must not change until the request is answered. */
  raw(bytes: Buffer): this {
    this.earlier.push(this.encoder.buffer, bytes);
    this.encoder = new Encoder();
    return this;
  }

  int8(value: number): this {
    this.encoder.writeInt8(value);
    return this;
  }

  int16(value: number): this {
    this.encoder.writeInt16(value);
    return this;
  }

  int32(value: number): this {
    this.encoder.writeInt32(value);
    return this;
  }

  int64(value: number | string): this {
    this.encoder.writeInt64(value);
    return this;
  }

  text(value: string | null): this {
    if (this.flexible) this.encoder.writeUVarIntString(value);
    else this.encoder.writeString(value);
    return this;
  }

  uuid(id: string | undefined): this {
    this.encoder.writeBuffer(id ? Buffer.from(id, "base64url") : NO_UUID);
    return this;
  }

  tags(): this {
    if (this.flexible) this.encoder.writeUVarInt(0);
    return this;
  }

  count(items: number): this {
    if (this.flexible) this.encoder.writeUVarInt(items + 1);
    else this.encoder.writeInt32(items);
    return this;
  }

  structures<Item>(items: readonly Item[], write: (item: Item) => void): this {
    this.count(items.length);
    for (const item of items) {
      write(item);
      this.tags();
    }
    return this;
  }

  /** Each topic's name and its partitions; `write` adds what follows a partition's number. */
  partitions<Item extends TopicPartition>(items: readonly Item[], write: (item: Item) => void): this {
    return this.structures(byTopic(items), ([topic, partitions]) =>
      this.text(topic).structures(partitions, (item) => {
        this.int32(item.partition);
        write(item);
      }),
    );
  }
}

export class ResponseBody {
  /** For how long the broker asks us to hold off. */
  throttleMs = 0;
  private readonly decoder: WireDecoder;

  constructor(
    private readonly flexible: boolean,
    payload: Buffer,
  ) {
    this.decoder = new WireDecoder(payload);
  }

  throttle(): void {
    this.throttleMs = this.int32();
  }

  int16(): number {
    return this.decoder.readInt16();
  }

  int32(): number {
    return this.decoder.readInt32();
  }

  int64(): bigint {
    return this.decoder.readInt64();
  }

  text(): string {
    return (this.flexible ? this.decoder.readUVarIntString() : this.decoder.readString()) ?? "";
  }

  uuid(): string | undefined {
    const bytes = this.raw(UUID_BYTES);
    return bytes.equals(NO_UUID) ? undefined : bytes.toString("base64url");
  }

  raw(length: number): Buffer {
    return this.decoder.readBytes(length)!;
  }

  bytes(): Buffer {
    return this.raw(this.count());
  }

  /** A null array or field counts as empty. */
  count(): number {
    return Math.max(0, this.flexible ? this.decoder.readUVarInt() - 1 : this.int32());
  }

  tags(): void {
    for (let left = this.flexible ? this.decoder.readUVarInt() : 0; left > 0; left--) {
      this.decoder.readUVarInt();
      this.raw(this.decoder.readUVarInt());
    }
  }

  structures<Item>(read: () => Item): Item[] {
    return Array.from({ length: this.count() }, () => {
      const item = read();
      this.tags();
      return item;
    });
  }

  partitions<Item>(read: (topic: string) => Item, readTopic = (): string => this.text()): Item[] {
    return this.structures(() => {
      const topic = readTopic();
      return this.structures(() => read(topic));
    }).flat();
  }
}
