import type { Config } from "../../config/schema.js";
import { splitFields } from "../../config/split-fields.js";
import { FactCodec } from "../../facts/codec.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import type { Fact } from "../../facts/fact.js";
import { refusal } from "../../facts/refusal.js";
import { routeFact } from "../../facts/route.js";
import { LIMITS } from "../../limits.js";
import { FactStore } from "../patients/fact-store.js";
import { Assembler } from "./assemble.js";

export interface InspectedRow {
  readonly patient: string;
  readonly encounter: string | null;
  readonly labels: Readonly<Record<string, string>>;
  readonly time: number;
  readonly values: Readonly<Record<string, number | string>>;
}

/** The rows that facts assemble to, with no window or model. They are split as the first split cohort is. */
export class RowAssembler {
  /** Patients who have facts and no time. It is known once `rows` has been read to its end. */
  waiting = 0;
  private readonly store: FactStore;
  private readonly splitBy: string | undefined;

  constructor(
    private readonly config: Config,
    private readonly onDeadLetter: (letter: DeadLetter) => void,
  ) {
    this.store = new FactStore(new FactCodec(config));
    this.splitBy = splitFields(config)[0];
  }

  add(fact: Fact): void {
    if (fact.kind !== "measurement") this.store.change(fact);
    else if (this.isRouted(fact) && !this.store.isErased(fact) && !this.store.add(fact)) {
      const message = `The patient has ${LIMITS.factsPerPatient} facts, which is the limit`;
      this.onDeadLetter(refusal(this.config, fact, "too_many_facts", message));
    }
  }

  /** By time, then patient, so that the order of the input does not show. */
  *rows(): Iterable<InspectedRow> {
    this.store.takeTouched();
    const assembler = new Assembler(this.config, this.splitBy);
    this.waiting = 0;
    const rows = [...this.store.logs.keys()].sort().flatMap((patient) => {
      const facts = this.store.logOf(patient).read();
      const assembled = assembler.rows(facts);
      if (assembled.length === 0 && facts.some(({ status }) => status !== "withdrawn")) this.waiting++;
      return assembled.map((row) => ({ patient, row }));
    });
    for (const { patient, row } of rows.sort((a, b) => a.row.time - b.row.time)) {
      const values: Record<string, number | string> = {};
      for (const { name, index, levels } of this.config.variables) {
        const value = row.values[index]!;
        if (!Number.isNaN(value)) values[name] = levels?.[value] ?? value;
      }
      const labels = row.group === null ? {} : { [this.splitBy!]: row.group };
      yield { patient, encounter: row.encounter, labels, time: row.time, values };
    }
  }

  private isRouted(fact: Fact): boolean {
    if (this.splitBy === undefined) return true;
    const routes = routeFact(this.config, fact);
    for (const route of routes) if ("deadLetter" in route) this.onDeadLetter(route.deadLetter);
    return routes.some((route) => "key" in route);
  }
}
