import { randomUUID } from "node:crypto";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { inject, onTestFailed, onTestFinished } from "vitest";
import { loadConfig } from "../../src/config/load.js";
import { OUTPUTS, type OutputName, type OutputRecords } from "../../src/formats/output/avro.js";
import { Connection } from "../../src/kafka/client/connection.js";
import { readTopic } from "../../src/kafka/read-topic.js";
import { Sender } from "../../src/kafka/send.js";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { launch, type RunningNode, startNode } from "./broker-node.js";
import { scratchFolder } from "./cli.js";

/** For `describe.skipIf(noBroker)`. */
export const noBroker = !inject("broker");

/** Whether to run the tests that take minutes. */
export const isFaultRun = "FAULTS" in process.env || process.env.npm_lifecycle_event === "test:faults";

const KEPT_LOGS = fileURLToPath(new URL("../../.cache/node-logs", import.meta.url));

const decodersOf = new Map();

export const START = Date.UTC(2024, 0, 1);

/** Patient `p${i}` arrives in minute i, and lacks one covariate in three cases of four. */
export function patient(i: number) {
  const { normal } = seededDraws(i + 1);
  const round = (value: number) => Math.round(value * 1000) / 1000;
  const [a, b, c] = [normal(), normal(), normal()];
  const values = { a: round(a), b: round(0.6 * a + b), c: round(c), y: round(2 * a - c + 0.3 * normal()) };
  const gap = i % 4 < 3 ? { ["abc"[i % 4]!]: null } : {};
  return {
    patient: `p${i}`,
    time: new Date(START + i * 60_000).toISOString(),
    site: `s${i % 5}`,
    ...values,
    ...gap,
  };
}

export const PATIENT_SCHEMA = {
  type: "record",
  name: "Patient",
  fields: [
    ...["patient", "time", "site"].map((name) => ({ name, type: "string" })),
    ...["a", "b", "c", "y"].map((name) => ({ name, type: ["null", "double"] })),
  ],
};

export const patients = (from: number, to: number) =>
  Array.from({ length: to - from }, (_, i) => patient(from + i));

export const asMessage = (record: { patient: string }) => ({
  key: record.patient,
  value: Buffer.from(JSON.stringify(record)),
});

interface Changes {
  kafka?: object;
  cohort?: object;
  /** Given the source topic's name, which is unique to the test. */
  sources?: (topic: string) => object[];
  [key: string]: unknown;
}

/** With no registry, the header says which release's schema wrote the record. */
function decodeOutput<Name extends OutputName>(output: Name, value: Buffer): OutputRecords[Name] {
  if (value[0] === 0) return OUTPUTS[output].decode(value.subarray(5));
  const decoders = decodersOf.get(output) ?? decodersOf.set(output, OUTPUTS[output].decoders()).get(output);
  const decoder = decoders.find(({ singleObjectHeader }) => singleObjectHeader.compare(value, 0, 10) === 0);
  return decoder.decode(value.subarray(10));
}

/** Should the test fail, the whole log of each node in the list is kept, since a rare failure may not come again. */
function keepLogsOnFailure(name: string, nodes: readonly RunningNode[]) {
  onTestFailed(() => {
    const folder = join(KEPT_LOGS, name);
    mkdirSync(folder, { recursive: true });
    for (const [at, node] of nodes.entries()) writeFileSync(join(folder, `${at + 1}.log`), node.log());
    console.error(`The logs of the test's nodes are in ${folder}`);
  });
}

/** A configuration with topics of its own on the shared broker. What it starts ends with the test. */
export function scenario(changes: Changes = {}) {
  const name = `t${randomUUID().slice(0, 8)}`;
  const topic = `${name}-in`;
  const folder = scratchFolder();
  const file = join(folder, "sprime.yaml");
  function configure({ kafka, cohort, sources, ...rest }: Changes) {
    const window = { type: "cumulative" };
    const document = {
      name,
      kafka: { brokers: [inject("broker")], partitions: 2, sessionTimeout: "10s", ...kafka },
      http: { port: 0 },
      sources: sources?.(topic) ?? [{ topic }],
      variables: { a: {}, b: {}, c: {}, y: {} },
      cohorts: { kidney: { outcome: "y", window, refit: { every: "1s" }, ...cohort } },
      ...rest,
    };
    writeFileSync(file, JSON.stringify(document, null, 1));
  }
  configure(changes);
  const config = loadConfig(file);
  const nodes: RunningNode[] = [];

  async function send(messages: Parameters<Sender["send"]>[0], to = topic) {
    const sender = await Sender.open(config, to);
    await sender.send(messages).finally(() => sender.close());
  }

  async function raw(suffix: string) {
    const all = [];
    for await (const { partition, messages } of readTopic(config.kafka!, name + suffix, false)) {
      for (const message of messages) all.push({ ...message, partition });
    }
    return all;
  }

  async function keyed<Name extends OutputName>(output: Name) {
    return (await raw(`.${output}`)).map(({ key, value }): [string, OutputRecords[Name] | null] => [
      String(key),
      value && decodeOutput(output, value),
    ]);
  }
  const read = async <Name extends OutputName>(output: Name) =>
    (await keyed(output)).flatMap(([, record]) => record ?? []);

  return {
    name,
    topic,
    source: { broker: config.kafka!.brokers[0]!, topic },
    folder,
    file,
    config,
    send,
    raw,
    read,
    reconfigure: (more: Changes) => configure({ ...changes, ...more }),
    sendRecords: (records: { patient: string }[], to = topic) => send(records.map(asMessage), to),
    /** The imputed topic as compaction would leave it. */
    latest: async () => [...new Map(await keyed("imputed")).values()].flatMap((record) => record ?? []),
    lastUpdate: async () => (await read("coefficients")).at(-1),
    /** The versions of the updates, in the order read. */
    versions: async () => (await read("coefficients")).map(({ version }) => version),
    command: (...args: string[]) => launch([...args, "--config", file]).ended,
    connect() {
      const connection = new Connection(config.kafka!);
      onTestFinished(() => connection.close());
      return connection;
    },
    startNode(options?: Parameters<typeof startNode>[1]) {
      const node = startNode(file, options);
      if (nodes.push(node) === 1) keepLogsOnFailure(name, nodes);
      onTestFinished(async () => void (await node.stop("SIGKILL")));
      return node;
    },
  };
}
