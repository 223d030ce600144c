/** The ingest thread. It has its own connections, and shares nothing with the cohorts but the facts topic. */
import { randomUUID } from "node:crypto";
import { parentPort, workerData } from "node:worker_threads";
import { describeError, UsageError } from "../../errors.js";
import { Connection } from "../client/connection.js";
import { ByteBudget } from "../client/produce/byte-budget.js";
import { RetiredRecords } from "../erasure/retired-records.js";
import { BackupHeartbeat } from "../group/backup-heartbeat.js";
import { StageRun } from "../group/stage.js";
import { OutputWriter } from "../output-writer.js";
import { Registry } from "../registry/client.js";
import type { RetryPolicy } from "../retry-policy.js";
import { kafkaOf } from "../settings.js";
import { Source } from "./source.js";
import { IngestStage } from "./stage.js";
import type { IngestCommand, IngestEvent, IngestSetup, Service } from "./thread-messages.js";

const { config, topics, schemaIds, avroSchemas }: IngestSetup = workerData;
const kafka = kafkaOf(config);
const emit = (event: IngestEvent): void => parentPort!.postMessage(event);

/** Reports failed requests to the main thread, which owns the log and the health of the node. */
function retryPolicyFor(service: Service): RetryPolicy {
  const requests = new Map<object, number>();
  let next = 0;
  return {
    onFailure(key, { type, message }, forMs): void {
      if (!requests.has(key)) requests.set(key, next++);
      emit({ kind: "requestFailed", service, request: requests.get(key)!, type, message, forMs });
    },
    onEnd(key): void {
      if (requests.has(key)) emit({ kind: "retriesEnded", service, request: requests.get(key)! });
      requests.delete(key);
    },
  };
}

const registry = kafka.schemaRegistry ? new Registry(kafka.schemaRegistry, retryPolicyFor("registry")) : null;
const sources = new Map(
  config.sources.map((source, at) => {
    const warn = (message: string): void =>
      emit({ kind: "log", level: "warn", topic: source.topic, message });
    return [source.topic, new Source(config, source, registry, avroSchemas[at]!, warn)];
  }),
);
const parts = {
  config,
  topics,
  emit,
  sources,
  outputs: new OutputWriter(config, topics, schemaIds),
  retired: new RetiredRecords(config, topics),
  budget: new ByteBudget(),
  transactionalId: `${config.name}.ingest.${randomUUID()}`,
};
const retryPolicy = retryPolicyFor("broker");
const backupHeartbeat = new BackupHeartbeat(new Connection(kafka), kafka.sessionTimeout);
let running: StageRun<IngestStage> | undefined;

parentPort!.on("message", (command: IngestCommand) => {
  if ("alive" in command) return backupHeartbeat.noteHeartbeat(command.alive);
  if ("stopWithinMs" in command) return void running?.stop(command.stopWithinMs);
  running = new StageRun(
    new IngestStage(parts, command.start),
    new Connection(kafka, retryPolicy),
    (cause) => emit({ kind: "restart", cause }),
    (error) => emit({ kind: "fatal", message: describeError(error), isUsage: error instanceof UsageError }),
  );
  void running.done.then(() => emit({ kind: "ended" }));
});
emit({ kind: "loaded" });
