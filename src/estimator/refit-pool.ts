import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { describeError, SprimeError } from "../errors.js";
import type { RefitResult } from "./estimator.js";
import { builtFile } from "./native/kernel.js";
import type { Reply, WorkerCommand } from "./refit-worker.js";
import type { RefitPart, Refitter } from "./refitter.js";
import type { RefitRequest } from "./types.js";

/** A large refit spreads over every core by itself, so more workers would only crowd each other. */
const MAX_WORKERS = 4;
/** The longest delay that Node's timers accept. */
const LONGEST_TIMER_MS = 2 ** 31 - 1;

interface WaitingRefit {
  readonly request: RefitRequest;
  readonly part: RefitPart;
  resolve(result: unknown): void;
  reject(error: Error): void;
}

interface WorkerLane {
  readonly worker: Worker;
  readonly windows: Set<string>;
  /** The worker's queue, whose first refit is running. */
  readonly waiting: WaitingRefit[];
  deadline?: NodeJS.Timeout;
}

/** Refits in worker threads. A window stays on one worker, which holds its estimator between refits. */
export class RefitPool {
  private readonly lanes = new Set<WorkerLane>();
  private closed = false;

  constructor(
    private readonly size = Math.min(MAX_WORKERS, availableParallelism()),
    private readonly script: URL = builtFile("refit-worker.js"),
    private readonly timeoutMs = Infinity,
  ) {}

  /**
   * A pool in which a refit fails after running for `timeoutMs`. Time spent waiting for a worker does not
   * count.
   */
  static forNode(timeoutMs: number): RefitPool {
    return new RefitPool(undefined, undefined, timeoutMs);
  }

  /** Starts a worker early, since arriving patients wait for the first refit. */
  startFirstWorker(): void {
    this.quietestLane();
  }

  refit(request: RefitRequest): Promise<RefitResult> {
    return this.run("refit", request);
  }

  run<Part extends RefitPart>(part: Part, request: RefitRequest): Promise<ReturnType<Refitter[Part]>> {
    return new Promise((resolve, reject) => {
      if (this.closed) throw new SprimeError("The refit workers have been stopped");
      this.enqueue({ request, part, resolve, reject });
    });
  }

  release(window: string): void {
    const lane = this.laneOf(window);
    lane?.windows.delete(window);
    lane?.worker.postMessage({ release: window } satisfies WorkerCommand);
  }

  /** Stops the workers. Refits that are still running are rejected. */
  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.lanes].map(({ worker }) => worker.terminate()));
  }

  private enqueue(refit: WaitingRefit): void {
    const { request, part } = refit;
    const lane = this.laneOf(request.window) ?? this.quietestLane();
    lane.worker.postMessage({ refit: request, part } satisfies WorkerCommand);
    lane.windows.add(request.window);
    if (lane.waiting.push(refit) === 1) this.restartDeadline(lane);
    lane.worker.ref();
  }

  private restartDeadline(lane: WorkerLane): void {
    clearTimeout(lane.deadline);
    if (lane.waiting.length === 0 || this.timeoutMs > LONGEST_TIMER_MS) return;
    const advice = "Raise that, or make the window or the list of covariates smaller";
    const abort = (): void => this.replace(lane, `It took longer than kafka.refitTimeout. ${advice}`);
    lane.deadline = setTimeout(abort, this.timeoutMs);
  }

  /**
   * Fails the running refit and terminates its worker. That is the only way to stop an overdue refit, and to get
   * sound WebAssembly memory after a trap. Queued refits move to another worker, and fail there if they need an
   * estimator that this one held.
   */
  private replace(lane: WorkerLane, failure: string): void {
    const [running, ...behind] = lane.waiting.splice(0);
    this.lanes.delete(lane);
    clearTimeout(lane.deadline);
    void lane.worker.terminate();
    running?.reject(new SprimeError(failure));
    for (const refit of behind) {
      if (this.closed) refit.reject(new SprimeError("The refit workers have been stopped"));
      else if (lane.windows.has(refit.request.window)) this.enqueue(refit);
      else refit.reject(new SprimeError("Its worker was stopped, as another refit took too long or failed"));
    }
  }

  private laneOf(window: string): WorkerLane | undefined {
    return [...this.lanes].find((lane) => lane.windows.has(window));
  }

  private quietestLane(): WorkerLane {
    const [quietest] = [...this.lanes].sort((a, b) => a.windows.size - b.windows.size);
    const mayGrow = this.lanes.size < this.size;
    return quietest && (quietest.windows.size === 0 || !mayGrow) ? quietest : this.startLane();
  }

  private startLane(): WorkerLane {
    const worker = new Worker(this.script, { execArgv: [] });
    const lane: WorkerLane = { worker, windows: new Set(), waiting: [] };
    const abandon = (cause: string): void => {
      this.lanes.delete(lane);
      clearTimeout(lane.deadline);
      for (const { reject } of lane.waiting.splice(0))
        reject(new SprimeError(`A refit worker stopped: ${cause}`));
    };
    worker.on("message", (reply: Reply) => {
      if ("hasTrapped" in reply) return this.replace(lane, reply.failure);
      const caller = lane.waiting.shift();
      this.restartDeadline(lane);
      if (lane.waiting.length === 0 && !this.closed) worker.unref();
      if ("result" in reply) caller?.resolve(reply.result);
      else caller?.reject(new SprimeError(reply.failure));
    });
    worker.on("error", (error) => abandon(describeError(error)));
    worker.on("exit", (status) => abandon(this.closed ? "the node is stopping" : `exit status ${status}`));
    worker.unref();
    this.lanes.add(lane);
    return lane;
  }
}
