import type { Logger } from "../observe/log.js";
import type { Monitor } from "../observe/monitor.js";
import type { KafkaFailure } from "./client/failure.js";

/** What to do about a request that keeps failing. `onFailure` may throw, which ends the retries. */
export interface RetryPolicy {
  onFailure(request: object, failure: KafkaFailure, forMs: number): void;
  onEnd(request: object): void;
}

/**
 * The policy for commands, which give up soon because a person is waiting. If another broker could take over, they
 * wait out the ten seconds or so that an election takes.
 */
export function briefRetries(mayFailOver = (): boolean => false): RetryPolicy {
  return {
    onFailure(_request, failure, forMs): void {
      if (forMs > (failure.type === "UNREACHABLE" && !mayFailOver() ? 3000 : 20_000)) throw failure;
    },
    onEnd(): void {},
  };
}

/** A leader election or a move of the coordinator ends within these times, and is not reported as an outage. */
const OUTAGE_AFTER_MS = { unreachable: 300, refused: 3000 };
const REMINDER_MS = 30_000;

/** The policy for a node, which retries for ever and reports the outage in its log and its health. */
export class OutageTracker implements RetryPolicy {
  private readonly waiting = new Set<object | number>();
  private loggedAt = -Infinity;

  constructor(
    private readonly component: "broker" | "registry",
    private readonly monitor: Pick<Monitor, "condition">,
    private readonly log: Logger,
  ) {}

  /** `request` is a number if the request belongs to the ingest thread. */
  onFailure(
    request: object | number,
    { type, message }: Pick<KafkaFailure, "type" | "message">,
    forMs: number,
  ): void {
    if (forMs < OUTAGE_AFTER_MS[type === "UNREACHABLE" ? "unreachable" : "refused"]) return;
    this.waiting.add(request);
    this.monitor.condition(this.component, "waiting", message);
    if (performance.now() - this.loggedAt < REMINDER_MS) return;
    this.loggedAt = performance.now();
    this.log.warn(`${message}. Waiting, and trying again`);
  }

  onEnd(request: object | number): void {
    if (!this.waiting.delete(request) || this.waiting.size > 0) return;
    this.loggedAt = -Infinity;
    this.monitor.condition(this.component, "ok");
    this.log.info(`No longer waiting for the ${this.component}`);
  }
}
