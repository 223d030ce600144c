import type { Logger } from "../observe/log.js";
import type { Monitor } from "../observe/monitor.js";
import type { KafkaFailure } from "./client/failure.js";

/** How a caller bears a request that keeps failing. `onFailure` may throw, to give up. */
export interface RetryPolicy {
  onFailure(request: object, failure: KafkaFailure, forMs: number): void;
  onEnd(request: object): void;
}

/**
 * A command has someone waiting for it, who would rather know. But where there are other brokers to take
 * over, one that cannot be reached is worth the ten seconds or so that an election takes.
 */
export function briefRetries(mayFailOver = (): boolean => false): RetryPolicy {
  return {
    onFailure(_request, failure, forMs): void {
      if (forMs > (failure.type === "UNREACHABLE" && !mayFailOver() ? 3000 : 20_000)) throw failure;
    },
    onEnd(): void {},
  };
}

/** An election or a coordinator's move passes within these times, and is no outage. */
const NO_OUTAGE_MS = { unreachable: 300, refused: 3000 };
const REMINDER_MS = 30_000;

/** A node waits for ever, and says so in its log and its health. */
export class OutageTracker implements RetryPolicy {
  private readonly waiting = new Set<object | number>();
  private loggedAt = -Infinity;

  constructor(
    private readonly component: "broker" | "registry",
    private readonly monitor: Pick<Monitor, "condition">,
    private readonly log: Logger,
  ) {}

  /** A request of another thread is known by a number. */
  onFailure(
    request: object | number,
    { type, message }: Pick<KafkaFailure, "type" | "message">,
    forMs: number,
  ): void {
    if (forMs < NO_OUTAGE_MS[type === "UNREACHABLE" ? "unreachable" : "refused"]) return;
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
