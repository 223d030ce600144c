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

/** A request to fill one slot of a row from a variable. */
export interface SlotRequest {
  readonly variable: Variable;
  readonly take: Take;
  /**
   * The range of the follow-up in which to look for the variable, among all the patient's facts. If absent,
   * the variable's own settings decide.
   */
  readonly across?: TimeRange | undefined;
  /** Without `across`: the time in the follow-up from which values are ignored. */
  readonly before?: number | undefined;
  readonly entry?: SeriesEntry;
  /** Slots that each hold a time. Values after the earliest of those times are ignored. */
  readonly endedBy?: readonly number[];
  /**
   * For an input of a `when` rule that is looked for in the follow-up: the time up to which facts of the
   * patient's other episodes count too.
   */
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
  /** By the variable index that a fact holds: the selections that read it. */
  readonly byVariable: readonly Selection[][];
  /** The `when` rules, each after the rules that it depends on. */
  readonly rules: RulePlan[] = [];
  /**
   * Offsets from the episode's time. Facts that the episode does not own are read from `earliest` to
   * `latest`, and no fact from `end` on.
   */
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
    /** Facts are ignored from this offset after the episode's time. */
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
