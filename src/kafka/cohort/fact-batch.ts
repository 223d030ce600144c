import type { Engine } from "../../core/engine.js";
import type { Fact } from "../../facts/fact.js";

/** A batch is kept small, so that its records are collected young and its output fits one transaction. */
const MOST_PATIENTS = 200;
const MOST_FACTS = 5000;

/**
 * Facts that go to the core together. The core assembles, imputes and stores each patient once for a batch, so a
 * backlog is far cheaper in batches than message by message.
 */
export class FactBatch {
  private readonly byCohort = new Map<string, Fact[]>();
  private readonly patients = new Set<string>();
  private facts = 0;
  /** Whether the facts are ones that a backfill has read again. A batch holds only one kind. */
  isReread = false;

  get isFull(): boolean {
    return this.patients.size >= MOST_PATIENTS || this.facts >= MOST_FACTS;
  }

  add(cohort: string, facts: readonly Fact[]): void {
    const held = this.byCohort.get(cohort) ?? this.byCohort.set(cohort, []).get(cohort)!;
    for (const fact of facts) {
      held.push(fact);
      if (fact.kind !== "deletion") this.patients.add(fact.patient);
    }
    this.facts += facts.length;
  }

  applyTo(engine: Engine): void {
    for (const [cohort, facts] of this.byCohort) {
      if (this.isReread) engine.applyReread(cohort, facts);
      else engine.apply(cohort, facts);
    }
    this.byCohort.clear();
    this.patients.clear();
    this.facts = 0;
  }
}
