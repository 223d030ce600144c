import { formulaOf, variableNamed, withInputs } from "../../config/derivation.js";
import type { Config } from "../../config/schema.js";
import { DAY_MS, YEAR_MS } from "../../config/time-units.js";
import { TRANSFORMS } from "../../config/transform.js";
import { levelKey } from "../../config/variable-key.js";
import { isTally, levelsOf, type Take, type Variable } from "../../config/variable-schema.js";
import { BIRTH_DATE, type Content } from "../../facts/fact.js";
import { LIMITS } from "../../limits.js";

/** How near a fact is to an episode: any of the patient's, one that a `during` may take, or its own. */
export const [FAR, NEAR, OWN] = [0, 1, 2];

/** A question about a variable beyond its place in the row, such as when the outcome came. */
export interface Probe {
  readonly variable: Variable;
  /** `time` gives milliseconds. */
  readonly take: Take;
  /** Among all the patient's facts in this range, less the anchor's own. Otherwise as the variable sees them. */
  readonly across?: readonly [from: number, to: number] | undefined;
  /** Slots that hold a time, after which it takes nothing. */
  readonly endedBy?: readonly number[];
}

/** Fills one slot of a row. */
export interface Taker {
  readonly slot: number;
  readonly variable: Variable;
  readonly take: Take;
  readonly nearness: number;
  readonly from: number;
  readonly to: number;
  /** Stored facts may predate a narrower range. */
  readonly least: number;
  readonly most: number;
  readonly skipsAnchor: boolean;
  readonly endedBy: readonly number[] | null;
}

export interface RowOptions {
  /** By name: the time from the episode's at which the variable takes no more facts. */
  readonly closings: ReadonlyMap<string, number>;
  /** By name: variables that are sought as an outcome is, among all the patient's facts in this range. */
  readonly sought: ReadonlyMap<string, readonly [from: number, to: number]>;
  /** Names of the variables that are 0 where absent, if they are markers. */
  readonly flags: readonly string[];
  /** Their answers follow the variables in the row. */
  readonly probes: readonly Probe[];
}

/** Which values go where in a row, and what is worked out once they are in. */
export class RowPlan {
  /** By the index of the variable that a fact holds. */
  readonly takers: readonly (readonly Taker[])[];
  readonly anchor: Variable | undefined;
  /** How far from an episode's time facts other than its own are taken. */
  readonly earliest: number;
  readonly latest: number;
  readonly emptyRow: readonly number[];
  readonly noCounts: readonly number[];
  private readonly steps: ((row: number[]) => void)[] = [];

  constructor({ variables, anchor }: Config, { closings, sought, flags, probes }: RowOptions) {
    const read = variables.filter(({ formula }) => formula === undefined);
    const all = [
      ...read.map((variable) =>
        takerOf(
          { variable, take: variable.take, across: sought.get(variable.name) },
          variable.index,
          closings.get(variable.name),
        ),
      ),
      ...probes.map((probe, i) => takerOf(probe, variables.length + i)),
    ];
    const reaching = all.filter(({ nearness }) => nearness < OWN);
    this.takers = variables.map(({ index }) => all.filter(({ variable }) => variable.reads === index));
    this.anchor = variableNamed(variables, anchor);
    this.earliest = Math.min(0, ...reaching.map(({ from }) => from));
    this.latest = Math.max(0, ...reaching.map(({ to }) => to));
    this.emptyRow = Array.from({ length: variables.length + probes.length }, () => Number.NaN);
    this.noCounts = this.emptyRow.map(() => 0);
    const inputs = variables.flatMap((variable) => formulaOf(variables, variable)?.inputs ?? []);
    for (const variable of withInputs(
      variables,
      variables.map(({ name }) => name),
    )) {
      this.planSteps(variables, variable, flags.includes(variable.name) || inputs.includes(variable.name));
    }
    for (const { slot, take } of all)
      if (take === "any" || take === "count") this.steps.unshift(orElse(slot, 0));
  }

  /** Completes what the timed facts gave. */
  finish(row: number[], timeless: readonly Content[], time: number): number[] {
    for (const { code, variables, values } of timeless) {
      for (const [i, index] of variables.entries()) {
        const isAge = code === BIRTH_DATE;
        const value = isAge ? (time - values[i]!) / YEAR_MS : values[i]!;
        if (isAge && value > LIMITS.ageYears) continue;
        for (const { slot, take, least, most } of this.takers[index]!) {
          if (
            slot >= this.takers.length ||
            take === "time" ||
            !Number.isNaN(row[slot]) ||
            value < least ||
            value > most
          )
            continue;
          row[slot] = isTally({ take }) ? 1 : value;
        }
      }
    }
    for (const step of this.steps) step(row);
    return row;
  }

  private planSteps(variables: readonly Variable[], variable: Variable, isFlag: boolean): void {
    const { index, take, marker } = variable;
    const formula = formulaOf(variables, variable);
    const [least, most] = boundsOf(variable);
    if (formula || take === "time") {
      this.steps.push((row) => {
        const value = formula ? formula.compute(row) : row[index]! / DAY_MS;
        row[index] = formula && (value < least || value > most) ? Number.NaN : value;
      });
    }
    const fallback = defaultOf(variable) ?? (marker && isFlag && take !== "time" ? 0 : null);
    if (fallback !== null) this.steps.push(orElse(index, fallback));
  }
}

function orElse(slot: number, value: number): (row: number[]) => void {
  return (row) => {
    if (Number.isNaN(row[slot])) row[slot] = value;
  };
}

export function defaultOf(variable: Variable): number | null {
  const { default: value, name, declaredAs } = variable;
  if (value === undefined || (isTally(variable) && name !== declaredAs)) return null;
  return (
    levelsOf(variable)
      ?.map(levelKey)
      .indexOf(levelKey(String(value))) ?? Number(value)
  );
}

function boundsOf({ range = [-Infinity, Infinity], transform }: Variable): [number, number] {
  return [Math.max(range[0], TRANSFORMS[transform].lowestInput), range[1]];
}

function takerOf({ variable, take, across, endedBy }: Probe, slot: number, closing = Infinity): Taker {
  const [from, to] = across ?? variable.during ?? [-Infinity, Infinity];
  const nearness = across || variable.scope === "patient" ? FAR : variable.during ? NEAR : OWN;
  const [least, most] = boundsOf(variable);
  return {
    slot,
    variable,
    take,
    nearness,
    from,
    to: Math.min(to, closing),
    least,
    most,
    skipsAnchor: Boolean(across),
    endedBy: endedBy ?? null,
  };
}
