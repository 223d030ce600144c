import type { Config } from "../../config/schema.js";
import type { KeptModel, ModelRecord } from "../../core/outputs.js";
import { decodeServing, SERVING_KINDS, type StoredServing } from "../../core/serving/serving-state.js";
import { SprimeError } from "../../errors.js";
import { FORMAT_VERSION } from "../../facts/format-version.js";
import { keyOf, partsOf } from "../../facts/key.js";
import { partitionOf } from "../batches/partitioner.js";
import type { Connection } from "../client/connection.js";
import { isFailure } from "../client/failure.js";
import { CHECKPOINT_KEY } from "../cohort/checkpoint.js";
import { messagesOfTopic } from "../read-topic.js";
import { readState } from "../state-topic.js";
import { topicName } from "../topics/rules.js";
import { FALLBACK_PREFIX } from "./model-records.js";

const MODEL_FIELD = Buffer.from(',"model":');

export interface GroupAddress {
  readonly cohort: string;
  readonly group: string | null;
}

/** A record of `NAME.models` without its model, which is most of its bytes. */
export type ModelListing = GroupAddress &
  (Omit<KeptModel, "model"> | Extract<ModelRecord, { change: unknown }>);

function parse<Value>(json: string): Value {
  try {
    return JSON.parse(json);
  } catch {
    throw new SprimeError("A record among the saved models is damaged, or was written by another program");
  }
}

/**
 * Parses a record without its model. The model is the last field, and a quote inside a JSON string is
 * escaped, so the search cannot match elsewhere.
 */
function listingOf(json: Buffer): ModelListing {
  const end = json.indexOf(MODEL_FIELD);
  return parse(end < 0 ? json.toString() : `${json.toString("utf8", 0, end)}}`);
}

/** Reads the models that the nodes have committed, for commands that run outside a node. */
export class ModelStore {
  private constructor(
    private readonly connection: Connection,
    private readonly config: Config,
    private readonly entries: ReadonlyMap<string, Buffer>,
    private readonly partitions: number,
    private readonly warn: (message: string) => void,
  ) {}

  /** Reads the state of every group, or the partition of just one. */
  static async open(
    connection: Connection,
    config: Config,
    warn: (message: string) => void,
    only?: GroupAddress,
  ): Promise<ModelStore> {
    const topic = topicName(config.name, "state");
    const partitions = (await connection.partitionCounts([topic])).get(topic);
    if (!partitions) throw new SprimeError(`Topic ${topic} does not exist. \`sprime run\` creates it`);
    const prefixes = [...SERVING_KINDS.map((kind) => `${kind}/`), "group/", FALLBACK_PREFIX, CHECKPOINT_KEY];
    const isWanted = (key: string): boolean => prefixes.some((prefix) => key.startsWith(prefix));
    const entries = new Map<string, Buffer>();
    const store = new ModelStore(connection, config, entries, partitions, warn);
    for (let partition = 0; partition < partitions; partition++) {
      if (only && partition !== store.partitionOf(only)) continue;
      for (const [key, value] of await readState(connection, { topic, partition }, isWanted))
        entries.set(key, value);
    }
    return store;
  }

  /**
   * Whether an earlier release wrote the last checkpoint. A serve request would stop a node of that release.
   */
  get isFromEarlierRelease(): boolean {
    return (this.entries.get(CHECKPOINT_KEY)?.[0] ?? FORMAT_VERSION) < FORMAT_VERSION;
  }

  partitionOf({ cohort, group }: GroupAddress): number {
    return partitionOf(Buffer.from(keyOf(cohort, group)), this.partitions);
  }

  /** The groups of a cohort that have stored anything, in order of name. */
  groupsOf(cohort: string): (string | null)[] {
    const stored = [...this.entries.keys()].map(partsOf);
    const own = stored.filter(([kind, name]) => name === cohort && (kind === "serving" || kind === "group"));
    return [...new Set(own.map(([, , group]) => group ?? null))].sort();
  }

  serving({ cohort, group }: GroupAddress): StoredServing {
    return decodeServing((kind) => this.entries.get(keyOf(kind, cohort, group)));
  }

  async listings(): Promise<ModelListing[]> {
    return [...(await this.records(() => true, listingOf)).values()];
  }

  /** Finds a version by its number, or a model that was served from a file by its id. */
  async find(name: GroupAddress, wanted: number | string): Promise<KeptModel | undefined> {
    const { latest, pinned } = this.serving(name);
    const held = [latest, pinned].find((kept) => kept?.version === wanted || kept?.id === wanted);
    if (held) return held;
    const prefix = `${keyOf(name.cohort, name.group ?? "")}/`;
    const key = prefix + (typeof wanted === "number" ? wanted : `file-${wanted}`);
    const record = (
      await this.records(
        (other) => other === key,
        (json) => parse<KeptModel>(json.toString()),
      )
    ).get(key);
    return record && { version: record.version, id: record.id, summary: record.summary, model: record.model };
  }

  /** What compaction would leave of `NAME.models`, and of the entries that stand in for it. */
  private async records<Value>(
    isWanted: (key: string) => boolean,
    read: (json: Buffer) => Value,
  ): Promise<Map<string, Value>> {
    const records = new Map<string, Value>();
    for (const [stateKey, value] of this.entries) {
      const key = stateKey.slice(FALLBACK_PREFIX.length);
      if (stateKey.startsWith(FALLBACK_PREFIX) && isWanted(key)) records.set(key, read(value.subarray(1)));
    }
    const topic = topicName(this.config.name, "models");
    if (!(await this.canSee(topic))) return records;
    for await (const { messages } of messagesOfTopic(this.connection, topic, false)) {
      for (const message of messages) {
        const key = message.key?.toString() ?? "";
        if (!message.value) records.delete(key);
        else if (isWanted(key)) records.set(key, read(message.value));
      }
    }
    return records;
  }

  private async canSee(topic: string): Promise<boolean> {
    try {
      return (await this.connection.describe([topic])).has(topic);
    } catch (error) {
      if (!isFailure(error, "TOPIC_AUTHORIZATION_FAILED")) throw error;
      this.warn(
        `This user lacks the right Read on the topic ${topic}, so any versions that it holds are left out`,
      );
      return false;
    }
  }
}
