/** The ingest thread. It has its own connections, and shares nothing with the cohorts but the facts topic. */
import { randomUUID } from "node:crypto";
import { parentPort, workerData } from "node:worker_threads";
import { describeError, UsageError } from "../../errors.js";
import { GIVES_WAY, giveWay } from "../../estimator/native/priority.js";
import { Allowance } from "../client/allowance.js";
import { Connection } from "../client/connection.js";
import { OutputWriter } from "../output-writer.js";
import type { Patience } from "../patience.js";
import { Registry } from "../registry/client.js";
import { kafkaOf } from "../settings.js";
import { Running } from "../stage.js";
import { StandIn } from "../stand-in.js";
import type { IngestNotice, IngestOrder, IngestSetup, Service } from "./notices.js";
import { Source } from "./source.js";
import { IngestStage } from "./stage.js";

const { config, topics, schemaIds, avroSchemas }: IngestSetup = workerData;
const kafka = kafkaOf(config);
const tell = (notice: IngestNotice): void => parentPort!.postMessage(notice);

/** Leaves the logging and the health to the main thread, whose own requests may be failing too. */
function patienceWith(service: Service): Patience {
  const requests = new Map<object, number>();
  let next = 0;
  return {
    trouble(key, { type, message }, forMs): void {
      if (!requests.has(key)) requests.set(key, next++);
      tell({ kind: "trouble", service, request: requests.get(key)!, type, message, forMs });
    },
    over(key): void {
      if (requests.has(key)) tell({ kind: "over", service, request: requests.get(key)! });
      requests.delete(key);
    },
  };
}

const registry = kafka.schemaRegistry ? new Registry(kafka.schemaRegistry, patienceWith("registry")) : null;
const sources = new Map(
  config.sources.map((source, at) => {
    const warn = (message: string): void =>
      tell({ kind: "log", level: "warn", topic: source.topic, message });
    return [source.topic, new Source(config, source, registry, avroSchemas[at]!, warn)];
  }),
);
const parts = {
  config,
  topics,
  tell,
  sources,
  outputs: new OutputWriter(topics, schemaIds),
  allowance: new Allowance(),
  transactionalId: `${config.name}.ingest.${randomUUID()}`,
};
const patience = patienceWith("broker");
const standIn = new StandIn(new Connection(kafka), kafka.sessionTimeout);
let running: Running<IngestStage> | undefined;

parentPort!.on("message", (order: IngestOrder) => {
  if ("alive" in order) return standIn.hear(order.alive);
  if ("stopWithinMs" in order) return void running?.stop(order.stopWithinMs);
  running = new Running(
    new IngestStage(parts, order.start),
    new Connection(kafka, patience),
    (cause) => tell({ kind: "setback", cause }),
    (error) => tell({ kind: "fatal", message: describeError(error), isUsage: error instanceof UsageError }),
  );
  void running.done.then(() => tell({ kind: "ended" }));
});
// Ingest is several times as quick as the cohorts, so a backlog waits for them.
giveWay(GIVES_WAY.ingest);
tell({ kind: "loaded" });
