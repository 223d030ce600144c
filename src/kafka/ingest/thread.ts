import { Worker } from "node:worker_threads";
import { describeError, SprimeError, UsageError } from "../../errors.js";
import type { Member } from "../client/protocol/group-offsets.js";
import type { Outage } from "../patience.js";
import type { StageContext } from "../stage.js";
import { reportCounts } from "./held-counter.js";
import type { IngestAssignment, IngestNotice, IngestOrder, IngestSetup, Service } from "./notices.js";

/** The same file from src and from dist. */
const SCRIPT = new URL("../../../dist/kafka/ingest/worker.js", import.meta.url);
/** A message's objects die within one slice, so a small nursery serves and saves memory. */
const NURSERY_MB = 12;

export interface IngestOwner {
  readonly outages: Readonly<Record<Service, Outage>>;
  onSetback(cause: string): void;
  onFatal(error: unknown): void;
}

/** Runs ingest in a thread of its own, so that decoding takes no time from the cohorts. One run at a time. */
export class IngestThread {
  /** Settles once the thread can take orders, or has died. */
  readonly loaded: Promise<void>;
  private readonly worker: Worker;
  private run: { done: Promise<void>; end(): void } | undefined;
  private isGone = false;

  constructor(
    private readonly context: Pick<StageContext, "monitor" | "log">,
    setup: IngestSetup,
    private readonly owner: IngestOwner,
  ) {
    const resourceLimits = { maxYoungGenerationSizeMb: NURSERY_MB };
    this.worker = new Worker(SCRIPT, { workerData: setup, resourceLimits });
    // Its first notice comes when its modules have loaded.
    this.loaded = new Promise((resolve) =>
      this.worker.once("message", () => resolve()).once("exit", () => resolve()),
    );
    this.worker.on("message", (notice: IngestNotice) => this.hear(notice));
    this.worker.on("error", (error) =>
      owner.onFatal(new SprimeError(`Ingest stopped: ${describeError(error)}`)),
    );
    this.worker.on("exit", () => {
      this.isGone = true;
      this.hear({ kind: "ended" });
    });
  }

  /** Does nothing while a run is under way. */
  start(assignment: IngestAssignment): void {
    if (this.run || this.isGone) return;
    let end = (): void => {};
    const done = new Promise<void>((resolve) => {
      end = resolve;
    });
    this.run = { done, end };
    this.worker.postMessage({ start: assignment } satisfies IngestOrder);
  }

  /** When these calls stop, the thread sends heartbeats in the caller's place. */
  noteHeartbeat(member: Member): void {
    this.worker.postMessage({ alive: member } satisfies IngestOrder);
  }

  async stop(stopWithinMs?: number): Promise<void> {
    if (this.run) this.worker.postMessage({ stopWithinMs } satisfies IngestOrder);
    await this.run?.done;
  }

  async close(): Promise<void> {
    await this.stop();
    await this.worker.terminate();
  }

  private hear(notice: IngestNotice): void {
    const { owner } = this;
    const { monitor, log } = this.context;
    switch (notice.kind) {
      case "log":
        log[notice.level]({ topic: notice.topic }, notice.message);
        break;
      case "counts":
        reportCounts(notice.counts, monitor);
        break;
      case "lag":
        for (const { topic, partition, messages } of notice.lags) monitor.lag(topic, partition, messages);
        break;
      case "trouble":
        owner.outages[notice.service].trouble(notice.request, notice, notice.forMs);
        break;
      case "over":
        owner.outages[notice.service].over(notice.request);
        break;
      case "setback":
        owner.onSetback(notice.cause);
        break;
      case "fatal":
        owner.onFatal(new (notice.isUsage ? UsageError : SprimeError)(notice.message));
        break;
      case "ended":
        this.run?.end();
        this.run = undefined;
    }
  }
}
