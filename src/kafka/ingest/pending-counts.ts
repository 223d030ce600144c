import type { DeadLetterCode } from "../../facts/dead-letter.js";
import type { IngestCounter, RejectionReason } from "../../facts/sink.js";

type Counted = IngestCounter & { deadLetter(code: DeadLetterCode): void };

/** How often one of a monitor's methods is to be called with these labels. */
export interface PendingCount {
  readonly method: keyof Counted;
  readonly labels: readonly string[];
  times: number;
}

/** Holds counts back until their transaction commits, so that work that is redone is counted once. */
export class PendingCounts implements Counted {
  private readonly messages = new Map<string, PendingCount>();
  private readonly others = new Map<string, PendingCount>();

  get counts(): PendingCount[] {
    return [...this.messages.values(), ...this.others.values()];
  }

  message(topic: string): void {
    const count = this.messages.get(topic);
    if (count) count.times++;
    else this.messages.set(topic, { method: "message", labels: [topic], times: 1 });
  }

  rejected(variable: string, reason: RejectionReason): void {
    this.add("rejected", variable, reason);
  }

  censored(variable: string): void {
    this.add("censored", variable);
  }

  /** The code itself is dropped: it is a feed's text, and a node's monitor only counts it. */
  unknownCode(): void {
    this.add("unknownCode", "");
  }

  deadLetter(code: DeadLetterCode): void {
    this.add("deadLetter", code);
  }

  private add(method: keyof Counted, ...labels: string[]): void {
    const key = `${method} ${labels}`;
    const count = this.others.get(key);
    if (count) count.times++;
    else this.others.set(key, { method, labels, times: 1 });
  }
}

export function reportCounts(counts: readonly PendingCount[], monitor: Counted): void {
  for (const { method, labels, times } of counts) {
    for (let i = 0; i < times; i++) Reflect.apply(monitor[method], monitor, labels);
  }
}
