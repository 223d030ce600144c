import { Worker } from "node:worker_threads";
import { describeError, SprimeError, UsageError } from "../../errors.js";
import type { Member } from "../client/protocol/group-offsets.js";
import type { StageContext } from "../group/stage.js";
import type { OutageTracker } from "../retry-policy.js";
import { reportCounts } from "./pending-counts.js";
import type {
  IngestAssignment,
  IngestCommand,
  IngestEvent,
  IngestSetup,
  Service,
} from "./thread-messages.js";

/** This path leads to the built worker both from src and from dist. */
const SCRIPT = new URL("../../../dist/kafka/ingest/worker.js", import.meta.url);
/** A decoded message lives only briefly, so a small young generation is enough and saves memory. */
const YOUNG_HEAP_MB = 12;

export interface IngestOwner {
  readonly outages: Readonly<Record<Service, OutageTracker>>;
  onRestart(cause: string): void;
  onFatal(error: unknown): void;
}

/** Runs ingest in a thread of its own, so that decoding takes no time from the cohorts. One run at a time. */
export class IngestThread {
  /** Settles once the thread can take commands, or has died. */
  readonly loaded: Promise<void>;
  private readonly worker: Worker;
  private run: { done: Promise<void>; end(): void } | undefined;
  private isGone = false;

  constructor(
    private readonly context: Pick<StageContext, "monitor" | "log">,
    setup: IngestSetup,
    private readonly owner: IngestOwner,
  ) {
    const resourceLimits = { maxYoungGenerationSizeMb: YOUNG_HEAP_MB };
    this.worker = new Worker(SCRIPT, { workerData: setup, resourceLimits });
    // The thread's first event comes when its modules have loaded.
    this.loaded = new Promise((resolve) =>
      this.worker.once("message", () => resolve()).once("exit", () => resolve()),
    );
    this.worker.on("message", (event: IngestEvent) => this.handle(event));
    this.worker.on("error", (error) =>
      owner.onFatal(new SprimeError(`Ingest stopped: ${describeError(error)}`)),
    );
    this.worker.on("exit", () => {
      this.isGone = true;
      this.handle({ kind: "ended" });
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
    this.worker.postMessage({ start: assignment } satisfies IngestCommand);
  }

  /**
   * Tells the thread of a heartbeat. When these calls stop, the thread sends heartbeats in the caller's
   * place.
   */
  noteHeartbeat(member: Member): void {
    this.worker.postMessage({ alive: member } satisfies IngestCommand);
  }

  async stop(stopWithinMs?: number): Promise<void> {
    if (this.run) this.worker.postMessage({ stopWithinMs } satisfies IngestCommand);
    await this.run?.done;
  }

  async close(): Promise<void> {
    await this.stop();
    await this.worker.terminate();
  }

  private handle(event: IngestEvent): void {
    const { owner } = this;
    const { monitor, log } = this.context;
    switch (event.kind) {
      case "log":
        log[event.level]({ topic: event.topic }, event.message);
        break;
      case "counts":
        reportCounts(event.counts, monitor);
        break;
      case "lag":
        for (const { topic, partition, messages } of event.lags) monitor.lag(topic, partition, messages);
        break;
      case "requestFailed":
        owner.outages[event.service].onFailure(event.request, event, event.forMs);
        break;
      case "retriesEnded":
        owner.outages[event.service].onEnd(event.request);
        break;
      case "restart":
        owner.onRestart(event.cause);
        break;
      case "fatal":
        owner.onFatal(new (event.isUsage ? UsageError : SprimeError)(event.message));
        break;
      case "ended":
        this.run?.end();
        this.run = undefined;
    }
  }
}
