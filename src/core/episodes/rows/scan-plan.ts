import { formulaOf, sourceInputs, withFormulaInputs } from "../../../config/derivation.js";
import type { Formula } from "../../../config/formula.js";
import type { Take, Variable } from "../../../config/sections/variable-schema.js";
import {
  boundsOf,
  defaultOf,
  FAR,
  NEAR,
  OWN,
  type Selection,
  type SeriesEntry,
  type SlotPlan,
  type TimeRange,
} from "./selection.js";

/** What one slot asks of a variable. */
export interface SlotRequest {
  readonly variable: Variable;
  readonly take: Take;
  /** Seeks it among all the patient's facts in this range of the follow-up. Otherwise the variable's own keys decide. */
  readonly across?: TimeRange | undefined;
  /** For a variable that is not sought: the time in the follow-up from which it takes nothing. */
  readonly before?: number | undefined;
  readonly entry?: SeriesEntry;
  /** Slots that hold a time, after which it takes nothing. */
  readonly endedBy?: readonly number[];
  /** For an input of a rule that is sought: the time up to which it also takes the patient's other episodes. */
  readonly followsUntil?: number | undefined;
}

/** Fills the slots of a row that are worked out from other slots. `days` is the value of `elapsed`. */
export type DerivedSlot = (row: number[], days: number) => void;

/** A `when` rule, which adds to `output` whenever one of `triggers` gets a value and the condition holds. */
export interface RulePlan {
  readonly triggers: readonly number[];
  readonly slots: readonly SlotPlan[];
  readonly derived: readonly DerivedSlot[];
  readonly condition: Formula;
  readonly output: Selection;
}

const ALWAYS: TimeRange = [-Infinity, Infinity];

export function derivedSlots(variables: readonly Variable[], names: readonly string[]): DerivedSlot[] {
  return withFormulaInputs(variables, names).flatMap((variable): DerivedSlot[] => {
    const { index, isElapsed, formula } = variable;
    if (formula === undefined && !isElapsed) return [];
    const compute = formulaOf(variables, variable)?.compute;
    const [least, most] = boundsOf(variable);
    const fallback = defaultOf(variable) ?? Number.NaN;
    return [
      (row, days) => {
        const value = compute ? compute(row) : days;
        row[index] = value >= least && value <= most ? value : fallback;
      },
    ];
  });
}

/** Whether a slot takes the variable from a series. */
export function hasSeries({ formula, isElapsed }: Variable): boolean {
  return formula === undefined && !isElapsed;
}

/** The series that one pass over a timeline gathers, and the slots that they fill. */
export class ScanPlan {
  readonly slots: SlotPlan[] = [];
  readonly selections: Selection[] = [];
  /** The selections that take from facts, by the variable that a fact holds. */
  readonly byVariable: readonly Selection[][];
  /** Each comes after the rules that it rests on. */
  readonly rules: RulePlan[] = [];
  /** How far from an episode's time facts other than its own are taken, and how far any are. */
  earliest = 0;
  latest = 0;
  end = 0;
  private readonly known = new Map<string, Selection>();

  constructor(
    private readonly variables: readonly Variable[],
    /** The markers that are 0 where absent. */
    private readonly flags: ReadonlySet<string>,
    /** How long after the episode's time the follow-up of its last row starts. */
    private readonly lastStart: number,
    /** No fact is taken from this long after the episode's time. */
    private readonly limit: number,
  ) {
    this.byVariable = variables.map(() => []);
  }

  addSlot(request: SlotRequest, slot: number): void {
    this.slots.push(this.slotOf(request, slot));
  }

  private slotOf(request: SlotRequest, slot: number): SlotPlan {
    const { variable, take, across, before, endedBy = null, entry = "value" } = request;
    const isProbe = slot >= this.variables.length;
    const isFlag = variable.marker && this.flags.has(variable.name) && take !== "time" && take !== "since";
    const absent = (isProbe ? null : defaultOf(variable)) ?? (isFlag && !isProbe ? 0 : Number.NaN);
    const range = across ?? (before === undefined ? null : ([-Infinity, before] as const));
    return {
      slot,
      series: this.select(request).series,
      take,
      range: entry === "value" ? range : null,
      recent: across || isProbe ? Infinity : (variable.recent ?? Infinity),
      endedBy,
      fallback: take === "any" || take === "count" ? 0 : absent,
      isProbe,
      holdsTimes: entry !== "value",
      sources: sourceInputs(this.variables, [variable.name]).map(({ reads }) => reads),
      looksFrom: variable.during?.[0] ?? (variable.scope === "patient" ? -Infinity : 0),
    };
  }

  private select({
    variable,
    across,
    before = Infinity,
    entry = "value",
    followsUntil,
  }: SlotRequest): Selection {
    const { reads, scope, during, delay = 0 } = variable;
    const [from, to] = across ? [across[0], across[1] + this.lastStart] : (during ?? ALWAYS);
    const nearnessBefore = across || scope === "patient" ? FAR : during ? NEAR : OWN;
    const [least, most] = boundsOf(variable);
    const wanted = {
      reads,
      nearnessBefore,
      nearness: followsUntil !== undefined && !during ? FAR : nearnessBefore,
      from,
      to: Math.min(to, this.limit, before + this.lastStart, followsUntil ?? Infinity),
      least,
      most,
      delay,
      isSought: Boolean(across),
      entry,
    };
    const key = Object.values(wanted).join();
    const known = this.known.get(key);
    if (known) return known;
    const selection = { series: this.selections.length, ...wanted };
    this.known.set(key, selection);
    this.selections.push(selection);
    this.end = Math.max(this.end, selection.to);
    if (variable.when !== undefined) this.addRule(variable, selection, across ? selection.to : followsUntil);
    else this.takeFromFacts(selection);
    return selection;
  }

  private takeFromFacts(selection: Selection): void {
    this.byVariable[selection.reads]!.push(selection);
    if (selection.nearnessBefore < OWN) this.earliest = Math.min(this.earliest, selection.from);
    if (selection.nearness < OWN) this.latest = Math.max(this.latest, selection.to);
  }

  private addRule(variable: Variable, output: Selection, followsUntil: number | undefined): void {
    const condition = formulaOf(this.variables, variable)!;
    const slots = withFormulaInputs(this.variables, condition.inputs)
      .filter(hasSeries)
      .map((input) => this.slotOf({ variable: input, take: input.take, followsUntil }, input.index));
    const triggers = [...new Set(slots.map(({ series }) => series))];
    this.rules.push({
      triggers,
      slots,
      derived: derivedSlots(this.variables, condition.inputs),
      condition,
      output,
    });
  }
}
