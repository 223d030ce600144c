import { confluentSchemaId } from "../../formats/decoder.js";
import type { Incoming } from "../batches/decode.js";
import type { Registry } from "./client.js";

const REMEMBERED = 10_000;
/** An id that the registry lacked may be restored to it. */
const ABSENCE_MS = 60_000;

/** Fetches writer schemas ahead of decoding, which cannot wait. */
export class SchemaCache {
  private readonly entries = new Map<number, { text: string | undefined; until: number }>();

  constructor(private readonly registry: Registry) {}

  get(id: number): string | undefined {
    return this.entries.get(id)?.text;
  }

  async fetchFor(messages: readonly Incoming[], signal: AbortSignal): Promise<void> {
    if (this.entries.size > REMEMBERED) this.entries.clear();
    const ids = new Set<number | null>();
    for (const { key, value, unreadable } of messages) {
      if (!unreadable) ids.add(key && confluentSchemaId(key)).add(value && confluentSchemaId(value));
    }
    for (const id of ids) {
      if (id === null || (this.entries.get(id)?.until ?? 0) > Date.now()) continue;
      const text = await this.registry.schema(id, signal);
      this.entries.set(id, { text, until: text === undefined ? Date.now() + ABSENCE_MS : Infinity });
    }
  }
}
