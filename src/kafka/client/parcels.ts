import { type Outgoing, sizeBound } from "../batches/encode.js";
import { partitionOf } from "../batches/partitioner.js";
import type { Place } from "./requests.js";

export interface Topic {
  readonly name: string;
  readonly partitions: number;
  /** Its `max.message.bytes`, where that is known. */
  readonly maxBytes?: number | undefined;
}

export interface Parcel extends Place {
  readonly messages: Outgoing[];
  readonly maxBytes?: number | undefined;
}

/** Messages to write, in order for each partition. */
export class Parcels {
  bytes = 0;
  private readonly topics = new Map<string, Parcel[]>();

  /** To where Java's partitioner puts the key. */
  add(topic: Topic, key: string, value: Buffer | null): void {
    const bytes = Buffer.from(key);
    this.addTo(topic, partitionOf(bytes, topic.partitions), { key: bytes, value });
  }

  addTo({ name, maxBytes }: Topic, partition: number, message: Outgoing): void {
    const parcels = this.topics.get(name) ?? this.topics.set(name, []).get(name)!;
    parcels[partition] ??= { topic: name, partition, messages: [], maxBytes };
    parcels[partition].messages.push(message);
    this.bytes += sizeBound(message);
  }

  addToAll(topic: Topic, message: Outgoing): void {
    for (let partition = 0; partition < topic.partitions; partition++) this.addTo(topic, partition, message);
  }

  parcels(): Parcel[] {
    // `flat` also drops the holes.
    return [...this.topics.values()].flat();
  }
}
