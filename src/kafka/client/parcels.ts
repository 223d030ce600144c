import type { Outgoing } from "../batches/encode.js";
import { partitionOf } from "../batches/partitioner.js";
import type { Place } from "./requests.js";

export interface Topic {
  readonly name: string;
  readonly partitions: number;
}

export interface Parcel extends Place {
  readonly messages: Outgoing[];
}

/** Messages to write, in order for each partition. */
export class Parcels {
  private readonly topics = new Map<string, Parcel[]>();

  /** To where Java's partitioner puts the key. */
  add(topic: Topic, key: string, value: Buffer | null): void {
    const bytes = Buffer.from(key);
    this.addTo(topic, partitionOf(bytes, topic.partitions), { key: bytes, value });
  }

  addTo({ name }: Topic, partition: number, message: Outgoing): void {
    const parcels = this.topics.get(name) ?? this.topics.set(name, []).get(name)!;
    parcels[partition] ??= { topic: name, partition, messages: [] };
    parcels[partition].messages.push(message);
  }

  parcels(): Parcel[] {
    // `flat` also drops the holes.
    return [...this.topics.values()].flat();
  }
}
