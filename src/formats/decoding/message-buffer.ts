import { describeError } from "../../errors.js";
import { type DeadLetter, deadLetter, Unusable } from "../../facts/dead-letter.js";
import type { Fact } from "../../facts/fact.js";
import type { FactSink, IngestCounter } from "../../facts/sink.js";
import type { Delivery } from "../feed/feed.js";

/** A message's bytes, made only if a dead letter needs them. */
export type Payload = () => Buffer | null;

/**
 * Holds a message's facts and dead letters until the whole message is read. A failure of the real sink, such
 * as a full disk, then reaches the caller and is not blamed on the message.
 */
export class MessageBuffer implements FactSink {
  readonly counter: IngestCounter;
  private readonly facts: Fact[] = [];
  /** The dead letters, one for each cause, since a Bundle may hold thousands of entries with the same fault. */
  private letters: Map<string, DeadLetter> | null = null;

  constructor(
    readonly delivery: Delivery,
    private readonly payload: Payload,
    private readonly sink: FactSink,
  ) {
    this.counter = sink.counter;
  }

  fact(fact: Fact): void {
    this.facts.push(fact);
  }

  deadLetter(letter: DeadLetter): void {
    this.letters ??= new Map();
    this.letters.set(letter.message, letter);
  }

  refuse(error: unknown): void {
    const { code, message } =
      error instanceof Unusable ? error : new Unusable("malformed", `Unreadable: ${describeError(error)}`);
    if (!this.letters?.has(message))
      this.deadLetter(deadLetter(code, message, this.delivery.origin, this.payload()));
  }

  flush(): void {
    for (const fact of this.facts) this.sink.fact(fact);
    if (this.letters) for (const letter of this.letters.values()) this.sink.deadLetter(letter);
  }
}
