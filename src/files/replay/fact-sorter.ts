import TinyQueue from "tinyqueue";
import type { Config } from "../../config/schema.js";
import { PlayOrder } from "../../core/play-order.js";
import { FactCodec } from "../../facts/codec.js";
import type { Fact } from "../../facts/fact.js";
import { PLAIN_BYTES, PlainRuns } from "./plain-runs.js";
import { type Extent, Spool } from "./spool.js";

const RUN_BYTES = 16 * 1024 * 1024;
const BLOCK_FACTS = 256;

interface Run {
  readonly order: number;
  readonly facts: Iterator<Fact>;
  head: Fact;
}

/**
 * An external merge sort of facts by when they became known, so that a replay does not depend on an export's
 * order.
 */
export class FactSorter {
  count = 0;
  readonly order = new PlayOrder();
  private readonly codec: FactCodec;
  private readonly spilled: Extent[][] = [];
  private readonly plain: PlainRuns;
  private spool: Spool | null = null;
  private held: Fact[] = [];
  private heldBytes = 0;

  constructor(
    config: Config,
    private readonly folder: string,
    private readonly runBytes = RUN_BYTES,
  ) {
    this.codec = new FactCodec(config);
    this.plain = new PlainRuns(() => this.openSpool(), Math.ceil(runBytes / PLAIN_BYTES));
  }

  add(fact: Fact): void {
    this.order.note(fact);
    this.count++;
    if (this.plain.add(fact)) return;
    this.held.push(fact);
    this.heldBytes += 300 + (fact.kind === "measurement" ? 16 * fact.values.length : 0);
    if (this.heldBytes >= this.runBytes) this.spill();
  }

  /** Yields the facts in order. Those of equal time keep the order of their messages. */
  *sorted(): Generator<Fact> {
    const byHead = (a: Run, b: Run): number =>
      this.order.compare(a.head, b.head) || a.head.position - b.head.position || a.order - b.order;
    const runs = new TinyQueue<Run>([], byHead);
    const sources = [
      ...this.spilled.map((blocks) => this.read(blocks)),
      this.takeHeld().values(),
      ...this.plain.runs(),
    ];
    for (const [order, facts] of sources.entries()) {
      const first = facts.next();
      if (!first.done) runs.push({ order, facts, head: first.value });
    }
    for (let run = runs.pop(); run; ) {
      yield run.head;
      const next = run.facts.next();
      if (!next.done) {
        run.head = next.value;
        // In a mostly sorted export one run stays first for long, so the heap is skipped while it does.
        if (runs.length === 0 || byHead(run, runs.peek()!) < 0) continue;
        runs.push(run);
      }
      run = runs.pop();
    }
    this.spool?.close();
  }

  private takeHeld(): Fact[] {
    const facts = this.held.sort((a, b) => this.order.compare(a, b));
    this.held = [];
    this.heldBytes = 0;
    return facts;
  }

  private openSpool(): Spool {
    this.spool ??= new Spool(this.folder);
    return this.spool;
  }

  private spill(): void {
    const facts = this.takeHeld();
    const blocks: Extent[] = [];
    for (let start = 0; start < facts.length; start += BLOCK_FACTS) {
      blocks.push(
        this.openSpool().append(
          this.codec.encode({ cohorts: [], facts: facts.slice(start, start + BLOCK_FACTS) }),
        ),
      );
    }
    this.spilled.push(blocks);
  }

  private *read(blocks: readonly Extent[]): Generator<Fact> {
    for (const block of blocks) {
      const message = this.codec.decode(this.spool!.read(block));
      if ("facts" in message) yield* message.facts;
    }
  }
}
