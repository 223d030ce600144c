import type { Config } from "../../config/schema.js";
import { TRANSFORMS } from "../../config/transform.js";
import type { Variable } from "../../config/variable-schema.js";
import type { Content } from "../../facts/fact.js";
import { BIRTH_DATE } from "../../facts/fact.js";
import { groupOf } from "../../facts/route.js";
import { standing } from "../patients/standing.js";

const YEAR_MS = 365.2425 * 86_400_000;

/** Which of a patient's rows: there is one for each group and encounter. */
export interface Stay {
  readonly group: string | null;
  readonly encounter: string | null;
}

export interface AssembledRow extends Stay {
  readonly time: number;
  /** By the variable's index; NaN where it is missing. */
  readonly values: readonly number[];
}

export function isSameStay(a: Stay, b: Stay): boolean {
  return a.group === b.group && a.encounter === b.encounter;
}

/** Turns one patient's facts into rows, whatever their order and however often each came. */
export class Assembler {
  private readonly variables: readonly Variable[];
  private readonly anchor: number | undefined;
  /** Per variable, the lowest and highest usable value. Stored facts may predate a narrower range. */
  private readonly bounds: readonly (readonly [number, number])[];
  private readonly emptyRow: readonly number[];
  private readonly counts: Int32Array;

  constructor(
    config: Config,
    private readonly splitBy: string | undefined,
  ) {
    this.variables = config.variables;
    this.anchor = config.variables.find(({ name }) => name === config.anchor)?.index;
    this.bounds = config.variables.map(({ range = [-Infinity, Infinity], transform }) => [
      Math.max(range[0], TRANSFORMS[transform].lowestInput),
      range[1],
    ]);
    this.emptyRow = config.variables.map(() => Number.NaN);
    this.counts = new Int32Array(config.variables.length);
  }

  stayOf(fact: Content): Stay {
    return { group: groupOf(fact.labels, this.splitBy), encounter: fact.encounter };
  }

  /** Whether the patient's time may be this fact's. */
  anchors(fact: Content): boolean {
    return this.anchor === undefined || fact.variables.includes(this.anchor);
  }

  standing(facts: readonly Content[]): readonly Content[] {
    return standing(facts, this.splitBy);
  }

  rows(facts: readonly Content[]): AssembledRow[] {
    const timeless: Content[] = [];
    const stays: { stay: Stay; facts: Content[] }[] = [];
    for (const fact of this.standing(facts)) {
      if (fact.time === null) {
        timeless.push(fact);
        continue;
      }
      const stay = this.stayOf(fact);
      const known = stays.findLast((other) => isSameStay(other.stay, stay));
      if (known) known.facts.push(fact);
      else stays.push({ stay, facts: [fact] });
    }
    const rows: AssembledRow[] = [];
    for (const { stay, facts: timed } of stays) {
      const time = timed.find((fact) => this.anchors(fact))?.time ?? null;
      if (time === null) continue;
      const values = this.take(timed, time);
      for (const fact of timeless) this.fillFromTimeless(values, fact, time);
      rows.push({ group: stay.group, encounter: stay.encounter, time, values });
    }
    return rows;
  }

  private take(factsByTime: readonly Content[], patientTime: number): number[] {
    const row = this.emptyRow.slice();
    const counts = this.counts.fill(0);
    for (const { time, variables, values } of factsByTime) {
      const elapsed = time! - patientTime;
      for (let i = 0; i < variables.length; i++) {
        const index = variables[i]!;
        const value = values[i]!;
        const { take, during } = this.variables[index]!;
        if ((during && (elapsed < during[0] || elapsed >= during[1])) || !this.isUsable(index, value))
          continue;
        const count = ++counts[index]!;
        if (count === 1 || take === "last") row[index] = value;
        else if (take === "min") row[index] = Math.min(row[index]!, value);
        else if (take === "max") row[index] = Math.max(row[index]!, value);
        else if (take === "mean") row[index]! += (value - row[index]!) / count;
      }
    }
    return row;
  }

  private fillFromTimeless(row: number[], { code, variables, values }: Content, patientTime: number): void {
    for (const [i, index] of variables.entries()) {
      const value = code === BIRTH_DATE ? (patientTime - values[i]!) / YEAR_MS : values[i]!;
      if (Number.isNaN(row[index]) && this.isUsable(index, value)) row[index] = value;
    }
  }

  private isUsable(index: number, value: number): boolean {
    const bounds = this.bounds[index]!;
    return value >= bounds[0] && value <= bounds[1];
  }
}
