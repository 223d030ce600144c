import { formulaOf } from "../../config/derivation.js";
import type { Config } from "../../config/schema.js";
import { Delays } from "../patients/delays.js";
import type { LandmarkRules } from "./rows/landmark-rules.js";
import { type DerivedSlot, derivedSlots, hasSeries, ScanPlan, type SlotRequest } from "./rows/scan-plan.js";
import type { TimeRange } from "./rows/selection.js";
import { StayMarkers } from "./rows/stay-markers.js";

/**
 * An extra slot after a row's variables, such as the time at which the outcome came. Its times are in
 * milliseconds.
 */
export type Probe = SlotRequest;

export interface RowOptions {
  /** How long after the episode's time its row closes, or its last row if it has many. Null where rows never close. */
  readonly close: number | null;
  /** The time between the rows of one episode, if it has many. */
  readonly every: number | null;
  /**
   * By name: the variables that take only what was known when the row closed, and how long after the
   * episode's time it closes.
   */
  readonly closings: ReadonlyMap<string, number>;
  readonly landmarkRules: LandmarkRules | null;
  /** The other variables that the outcome's formula rests on, by name, with the part of the follow-up that each takes. */
  readonly outcomeInputs: ReadonlyMap<string, { across?: TimeRange; before?: number }>;
  /** The markers that end a follow-up. */
  readonly endings: readonly string[];
  /** The markers that are 0 where absent. */
  readonly flags: readonly string[];
  /** The probes, whose slots follow the variables in the row. */
  readonly probes: readonly Probe[];
}

/**
 * The layout of a row: a slot for each variable, then one for each probe, and a last one that is 1 if the
 * sources covered the follow-up and 0 if not.
 */
export class RowPlan {
  readonly close: number | null;
  readonly every: number | null;
  readonly closed: ScanPlan;
  /** The outcome, and the variables that do not close. */
  readonly open: ScanPlan;
  readonly derived: readonly DerivedSlot[];
  readonly emptyRow: readonly number[];
  /** Whether the outcome is a formula, which may need the row's closed variables too. */
  readonly hasOutcomeFormula: boolean;
  readonly landmarkRules: LandmarkRules | null;
  readonly delays: Delays;
  readonly markers: StayMarkers;
  /** By variable: the time from which its values were read. Before it, the absence of a value says nothing. */
  readonly observedFrom: Float64Array;

  constructor(config: Config, options: RowOptions) {
    const { variables } = config;
    const { close, every, probes } = options;
    const inputs = variables.flatMap((variable) => formulaOf(variables, variable)?.inputs ?? []);
    const flags = new Set([...options.flags, ...inputs]);
    this.close = close;
    this.every = every;
    this.closed = new ScanPlan(variables, flags, 0, Math.max(close ?? 0, 1));
    this.open = new ScanPlan(variables, flags, every === null ? 0 : close!, Infinity);
    for (const variable of variables.filter(hasSeries)) {
      const { name, take, index } = variable;
      if (options.closings.has(name)) this.closed.addSlot({ variable, take }, index);
      else this.open.addSlot({ variable, take, ...options.outcomeInputs.get(name) }, index);
    }
    // Probes are added in reverse: one with `endedBy` comes before those slots in the row, but must be filled
    // after them.
    for (const [i, probe] of [...probes.entries()].reverse()) this.open.addSlot(probe, variables.length + i);
    this.derived = derivedSlots(
      variables,
      variables.map(({ name }) => name),
    );
    this.emptyRow = Array.from({ length: variables.length + probes.length + 1 }, () => Number.NaN);
    this.hasOutcomeFormula = options.outcomeInputs.size > 0;
    this.landmarkRules = options.landmarkRules;
    this.delays = new Delays(config);
    this.markers = new StayMarkers(config, options.endings);
    this.observedFrom = new Float64Array(variables.length).fill(-Infinity);
  }
}
