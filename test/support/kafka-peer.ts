import { spawn } from "node:child_process";
import { once } from "node:events";
import { text } from "node:stream/consumers";
import { fileURLToPath } from "node:url";
import { hasPython, PYTHON } from "./python.js";

const beside = (path: string) => fileURLToPath(new URL(path, import.meta.url));
const SCHEMAS = {
  coefficients: "coefficient-update",
  imputed: "imputed-record",
  forecasts: "forecast",
  "dead-letters": "dead-letter",
};

export const hasPeer = () => hasPython("confluent_kafka") && hasPython("fastavro");

function start(command: string, options: object) {
  const child = spawn(PYTHON, ["-W", "ignore", beside("kafka-peer.py"), command, JSON.stringify(options)]);
  const output = Promise.all([text(child.stdout), text(child.stderr), once(child, "close")]);
  const done = output.then(([stdout, stderr, [status]]) => {
    if (status !== 0) throw new Error(`The peer failed:\n${stderr}`);
    return stdout;
  });
  return { child, done };
}

/** librdkafka as a producer. `send` takes the lines that kafka-peer.py describes. */
export function peerProducer(options: { broker: string; topic: string; [option: string]: unknown }) {
  const { child, done } = start("produce", options);
  return {
    send(orders: object[]) {
      child.stdin.write(orders.map((order) => `${JSON.stringify(order)}\n`).join(""));
      return this;
    },
    close() {
      child.stdin.end();
      return done;
    },
  };
}

export const keyed = (records: { patient: string }[]) =>
  records.map((value) => ({ key: value.patient, value }));

/** An output topic, as librdkafka and fastavro read it from the file in schemas/ or from a registry. */
export async function peerRead(
  broker: string,
  name: string,
  output: keyof typeof SCHEMAS,
  registry?: string,
) {
  const schemaFile = beside(`../../schemas/${SCHEMAS[output]}.avsc`);
  const { child, done } = start("read", { broker, topic: `${name}.${output}`, schemaFile, registry });
  child.stdin.end();
  return JSON.parse(await done);
}

/** Any topic as compaction would leave it, read by librdkafka: each standing key, with its value's bytes as text. */
export async function peerStanding(broker: string, topic: string): Promise<[key: string, value: string][]> {
  const { child, done } = start("read", { broker, topic });
  child.stdin.end();
  const last = new Map(JSON.parse(await done).map((record) => [`${record.partition} ${record.key}`, record]));
  return [...last.values()].flatMap(({ key, value }) => (value === null ? [] : [[key, value]]));
}
