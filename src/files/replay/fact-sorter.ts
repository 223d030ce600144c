import TinyQueue from "tinyqueue";
import type { Config } from "../../config/schema.js";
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

/** Puts facts in order of time, through the disk where they are many, so that any export replays alike. */
export class FactSorter {
  count = 0;
  private readonly codec: FactCodec;
  private readonly spilled: Extent[][] = [];
  private readonly plain: PlainRuns;
  private spool: Spool | null = null;
  private held: Fact[] = [];
  private heldBytes = 0;
  private latest = -Infinity;
  /** By position, the time at which an erasure or a merge is played. */
  private readonly places = new Map<number, number>();
  private readonly erased = new Set<string>();

  constructor(
    config: Config,
    private readonly folder: string,
    private readonly runBytes = RUN_BYTES,
  ) {
    this.codec = new FactCodec(config);
    this.plain = new PlainRuns(() => this.openSpool(), Math.ceil(runBytes / PLAIN_BYTES));
  }

  add(fact: Fact): void {
    if (fact.kind === "erasure") this.erased.add(fact.patient);
    const keepsPlace = fact.kind === "erasure" || (fact.kind === "merge" && this.erased.has(fact.patient));
    if (keepsPlace) this.places.set(fact.position, this.latest);
    this.latest = Math.max(this.latest, this.timeOf(fact));
    this.count++;
    if (this.plain.add(fact)) return;
    this.held.push(fact);
    this.heldBytes += 300 + (fact.kind === "measurement" ? 16 * fact.values.length : 0);
    if (this.heldBytes >= this.runBytes) this.spill();
  }

  /** Facts of one time keep the order of their messages. */
  *sorted(): Generator<Fact> {
    const byHead = (a: Run, b: Run): number =>
      this.compare(a.head, b.head) || a.head.position - b.head.position || a.order - b.order;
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
        // An export that is mostly in order stays on one run for long.
        if (runs.length === 0 || byHead(run, runs.peek()!) < 0) continue;
        runs.push(run);
      }
      run = runs.pop();
    }
    this.spool?.close();
  }

  /** An erasure follows all that came before it, and so does a merge of someone erased. The rest hold from the start. */
  private timeOf(fact: Fact): number {
    return (fact.kind === "measurement" ? fact.time : this.places.get(fact.position)) ?? -Infinity;
  }

  private compare(a: Fact, b: Fact): number {
    return this.timeOf(a) - this.timeOf(b) || 0;
  }

  private takeHeld(): Fact[] {
    const facts = this.held.sort((a, b) => this.compare(a, b));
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
