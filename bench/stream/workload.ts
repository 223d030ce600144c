import { randomUUID } from "node:crypto";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { loadConfig } from "../../src/config/load.js";
import { Connection } from "../../src/kafka/client/connection.js";
import { listOffsets, partitionsOf } from "../../src/kafka/client/offsets.js";
import { readTopic } from "../../src/kafka/read-topic.js";
import { Sender } from "../../src/kafka/send.js";
import { paperCohort } from "../../src/simulate/paper-cohort.js";

export const COVARIATES = Array.from({ length: 30 }, (_, j) => `x${j + 1}`);
export const WINDOW = 20_000;
/** About what a stay of PhysioNet's has. */
export const RESULTS_A_PATIENT = 400;
const START = Date.UTC(2024, 0, 1);
const CHUNK = 5000;
const EVENT_AFTER_SECONDS = 100;
const EVENT_ABOVE = 2;
const FOLLOWED = { outcome: "event", covariates: COVARIATES, followUp: { from: "30s", to: "1000s" } };

export interface Bench {
  readonly broker: string;
  readonly folder: string;
  readonly records: number;
  readonly nodeArguments: string[];
}

/** The paper's Scenario 3 as JSON records, one patient a second of event time. */
export function messages(from: number, count: number) {
  const p = COVARIATES.length;
  const { x, y } = paperCohort({ n: count, p, missing: 90 }, from + 1);
  const round = (value: number) => (Number.isNaN(value) ? null : Math.round(value * 1e4) / 1e4);
  return Array.from({ length: count }, (_, i) => {
    const patient = `p${from + i}`;
    const record: Record<string, unknown> = {
      patient,
      time: new Date(START + (from + i) * 1000),
      y: round(y[i]!),
    };
    for (const [j, name] of COVARIATES.entries()) record[name] = round(x[i * p + j]!);
    return { key: patient, value: Buffer.from(JSON.stringify(record)) };
  });
}

/** The same patients as single results, each with an identifier. Their values repeat, as vital signs do. */
function resultMessages(from: number, count: number) {
  return messages(from, count).flatMap(({ key, value }) => {
    const { patient, time, ...values } = JSON.parse(String(value));
    const measured = Object.entries(values).filter(([, one]) => one !== null);
    return Array.from({ length: RESULTS_A_PATIENT }, (_, k) => {
      const [code, one] = measured[k % measured.length]!;
      const result = { patient, id: `${patient}-${k}`, time: Date.parse(time) + k, code, value: one };
      return { key, value: Buffer.from(JSON.stringify(result)) };
    });
  });
}

/** The same patients, of whom those with a high `y` have an event, which is reported in a later message. */
function followedMessages(from: number, count: number) {
  const all = messages(from, count);
  return all.flatMap((message, i) => {
    const earlier = i >= EVENT_AFTER_SECONDS && JSON.parse(String(all[i - EVENT_AFTER_SECONDS]!.value));
    if (!earlier || earlier.y < EVENT_ABOVE) return [message];
    const event = { patient: earlier.patient, time: new Date(START + (from + i) * 1000), event: 1 };
    return [message, { key: event.patient, value: Buffer.from(JSON.stringify(event)) }];
  });
}

export type Format = "record" | "result" | "followUp";

/** One cohort with the default model, and six partitions a topic. */
export async function workload(bench: Bench, window: number, every: string, format: Format = "record") {
  const name = `b${randomUUID().slice(0, 8)}`;
  const topic = `${name}-in`;
  const isFollowed = format === "followUp";
  const document = {
    kafka: { brokers: [bench.broker] },
    http: { port: 0 },
    sources: [{ topic, ...(format === "result" && { format, fields: { id: "id" } }) }],
    variables: {
      ...Object.fromEntries(COVARIATES.map((variable) => [variable, {}])),
      ...(isFollowed ? { event: { marker: true } } : { y: {} }),
    },
    cohorts: {
      all: {
        ...(isFollowed ? FOLLOWED : { outcome: "y" }),
        window: { type: "sliding", size: `${window}s` },
        refit: { every },
      },
    },
  };
  /** A node of another name reads the source again from its start. */
  function fileNamed(nodeName: string) {
    const path = join(bench.folder, `${nodeName}.yaml`);
    writeFileSync(path, JSON.stringify({ name: nodeName, ...document }));
    return path;
  }
  const file = fileNamed(name);
  const config = loadConfig(file);
  const sender = await Sender.open(config, topic);
  const connection = new Connection(config.kafka!);

  async function written(output: string) {
    const count = (await connection.partitionCounts([output])).get(output) ?? 0;
    const ends = await listOffsets(connection, partitionsOf(output, count), "stableEnd");
    return ends.reduce((sum, { offset }) => sum + offset, 0);
  }

  /** Watches offsets alone, which takes no CPU from what is measured. */
  async function settled(output: string, atLeast: number) {
    const deadline = Date.now() + 600_000;
    for (let before = -1, now = 0; now < atLeast || now !== before; now = await written(output)) {
      if (Date.now() > deadline) throw new Error(`${output} has stopped at ${now} of ${atLeast}`);
      before = now;
      await sleep(1000);
    }
  }

  return {
    name,
    topic,
    file,
    fileNamed,
    config,
    sender,
    settled,
    async load(from: number, count: number) {
      const make = { record: messages, result: resultMessages, followUp: followedMessages }[format];
      const chunk = format === "result" ? CHUNK / 100 : CHUNK;
      for (let sent = 0; sent < count; sent += chunk)
        await sender.send(make(from + sent, Math.min(chunk, count - sent)));
    },
    /** When the last of `count` keys was first written. */
    async finishedAt(output: string, count: number) {
      for (let tries = 0; tries < 20; tries++) {
        await settled(output, count);
        const keys = new Set<string>();
        let at = 0;
        for await (const { messages } of readTopic(config.kafka!, output, false)) {
          for (const { key, timestamp } of messages) {
            if (keys.size < keys.add(String(key)).size) at = Math.max(at, timestamp!);
          }
        }
        if (keys.size === count) return at;
      }
      throw new Error(`${output} lacks some of its ${count} patients`);
    },
    /** When a node committed what it wrote at that time. A transaction's checkpoint is its last message. */
    async committedAt(nodeName: string, writtenAt: number) {
      const checkpoints = new Map<number, number>();
      const holdsPatients = new Set<number>();
      for await (const { partition, messages } of readTopic(config.kafka!, `${nodeName}.state`, false)) {
        for (const { key, timestamp } of messages) {
          if (String(key).startsWith("patient/")) holdsPatients.add(partition);
          else if (String(key) === "%checkpoint" && timestamp! >= writtenAt && !checkpoints.has(partition))
            checkpoints.set(partition, timestamp!);
        }
      }
      return Math.max(...[...holdsPatients].map((partition) => checkpoints.get(partition)!));
    },
    close() {
      sender.close();
      connection.close();
    },
  };
}

export const whole = (value: number) => Math.round(value).toLocaleString("en");

export const logged = (log: string, message: string) =>
  log
    .split("\n")
    .filter((line) => line.includes(`"msg":"${message}"`))
    .map((line) => JSON.parse(line));
