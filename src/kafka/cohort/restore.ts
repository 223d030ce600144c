import { SprimeError } from "../../errors.js";
import { readVersioned, versioned } from "../../facts/format-version.js";
import type { Incoming } from "../batches/decode.js";
import type { Outgoing } from "../batches/encode.js";
import type { Connection } from "../client/connection.js";
import { listOffsets } from "../client/offsets.js";
import { Reader } from "../client/reader.js";
import { nameOf, type Place } from "../client/requests.js";

/**
 * The facts offset is kept in the state too, under a key that the core cannot make. So the two agree by
 * construction, even after the group's offsets have expired or been reset.
 */
const CHECKPOINT_KEY = "%checkpoint";

export interface Checkpoint {
  readonly offset: number;
  /** How many the facts topic had. With another number, groups would move away from their state. */
  readonly partitions: number;
}

export function checkpointMessage(checkpoint: Checkpoint): Outgoing {
  return { key: Buffer.from(CHECKPOINT_KEY), value: versioned(Buffer.from(JSON.stringify(checkpoint))) };
}

/** The node's own topics hold nothing that it may skip. */
export function requireReadable({ unreadable }: Incoming, place: Place): void {
  if (unreadable) throw new SprimeError(`${nameOf(place)}: ${unreadable.message}`);
}

/** A state partition as compaction would leave it. Call it after fencing, when its end stands still. */
export async function readState(
  connection: Connection,
  place: Place,
): Promise<{ entries: Map<string, Buffer>; checkpoint: Checkpoint | null }> {
  const [end] = await listOffsets(connection, [place], "end");
  const [start] = await listOffsets(connection, [place], "start");
  const reader = new Reader(connection, [start!]);
  const entries = new Map<string, Buffer>();
  for (let reached = start!.offset; reached < end!.offset; ) {
    for (const { messages, offset } of await reader.poll(1000)) {
      for (const message of messages) {
        requireReadable(message, place);
        const key = message.key?.toString() ?? "";
        // A copy, as a slice would keep its whole fetch alive.
        if (message.value) entries.set(key, Buffer.from(message.value));
        else entries.delete(key);
      }
      reached = offset;
    }
  }
  const stored = entries.get(CHECKPOINT_KEY);
  entries.delete(CHECKPOINT_KEY);
  const checkpoint = stored
    ? readVersioned("state topic", stored, (body): Checkpoint => JSON.parse(body.toString()))
    : null;
  return { entries, checkpoint };
}
