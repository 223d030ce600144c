import type { DeadLetterCode } from "../../facts/dead-letter.js";
import type { IngestCounter, RejectionReason } from "../../facts/sink.js";
import type { Monitor } from "../../observe/monitor.js";
import type { Place } from "../client/requests.js";

/** Holds counts back until their transaction commits, so that work that is redone is counted once. */
export class HeldCounter implements IngestCounter {
  private readonly topics: string[] = [];
  private readonly rare: ((monitor: Monitor) => void)[] = [];

  message(topic: string): void {
    this.topics.push(topic);
  }

  rejected(variable: string, reason: RejectionReason): void {
    this.rare.push((monitor) => monitor.rejected(variable, reason));
  }

  censored(variable: string): void {
    this.rare.push((monitor) => monitor.censored(variable));
  }

  unknownCode(code: string): void {
    this.rare.push((monitor) => monitor.unknownCode(code));
  }

  deadLetter(code: DeadLetterCode): void {
    this.rare.push((monitor) => monitor.deadLetter(code));
  }

  lag({ topic, partition }: Place, messages: number): void {
    this.rare.push((monitor) => monitor.lag(topic, partition, messages));
  }

  reportTo(monitor: Monitor): void {
    for (const topic of this.topics) monitor.message(topic);
    for (const report of this.rare) report(monitor);
  }
}
