import { variableNamed } from "../../../config/derivation.js";
import type { Config } from "../../../config/schema.js";
import { isEvent, type Variable } from "../../../config/sections/variable-schema.js";
import { firstFrom, type TimedFact } from "../../patients/timeline.js";

/** These patterns match the built-in codes and the usual column names for an admission and a discharge. */
const ADMISSION = /^(?:re)?admi(?:ssion|t|tted)_?(?:at|time|date|datetime)?$/i;
const DISCHARGE = /^disch(?:arged?)?_?(?:at|time|date|datetime)?$/i;

const isCalled = ({ declaredAs, from, at = "" }: Variable, names: RegExp): boolean =>
  [declaredAs, at, ...from].some((name) => names.test(name));

/** Recognises the facts that begin and end a stay, and those that are part of an episode's anchor. */
export class StayMarkers {
  private readonly anchor: Variable | undefined;
  private readonly endings: ReadonlySet<number>;
  private readonly readmissions: ReadonlySet<number>;

  constructor(
    private readonly config: Config,
    endings: readonly string[],
  ) {
    this.anchor = variableNamed(config.variables, config.anchor);
    const ends = (variable: Variable): boolean =>
      endings.includes(variable.name) || (isEvent(variable) && isCalled(variable, DISCHARGE));
    this.endings = new Set(config.variables.filter(ends).map(({ reads }) => reads));
    const { anchor } = this;
    const readmits = (variable: Variable): boolean =>
      anchor !== undefined &&
      isCalled(variable, ADMISSION) &&
      (isCalled(anchor, DISCHARGE) || anchor.reads === variable.reads);
    this.readmissions = new Set(config.variables.filter(readmits).map(({ reads }) => reads));
  }

  isDischarge(index: number): boolean {
    return isCalled(this.config.variables[index]!, DISCHARGE);
  }

  endsStay({ variables }: TimedFact): boolean {
    return variables.some((index) => this.endings.has(index));
  }

  /**
   * Whether a value at the episode's time came in the same record as the anchor. A record that has versions
   * is split into one fact for each variable, so the match is by code and encounter.
   */
  cameWithAnchor(timed: readonly TimedFact[], { time, code, encounter }: TimedFact, index: number): boolean {
    const { anchor } = this;
    const { at } = this.config.variables[index]!;
    if (!anchor || (code === null && at !== anchor.at)) return false;
    if (at !== undefined && at === anchor.at) return true;
    return this.anchorsAt(timed, time).some((other) => other.code === code && other.encounter === encounter);
  }

  /** Whether the variable is an admission, and the anchor is a discharge or that same variable. */
  isReadmission(index: number): boolean {
    return this.readmissions.has(index);
  }

  /** Whether the value is the admission of the anchor's own stay, which a clerical error may date after its discharge. */
  isOwnAdmission(timed: readonly TimedFact[], fact: TimedFact, index: number, episodeTime: number): boolean {
    const { at } = this.config.variables[index]!;
    const isRecordsTime = at !== undefined && this.config.sources.some(({ fields }) => fields.time === at);
    const isReadmission = this.isReadmission(index);
    if (!isReadmission && !(isRecordsTime && this.anchor?.at !== undefined)) return false;
    return this.anchorsAt(timed, episodeTime).some(({ encounter, position }) => {
      if (encounter !== fact.encounter) return false;
      return (isReadmission && encounter !== null) || (at !== undefined && position === fact.position);
    });
  }

  private anchorsAt(timed: readonly TimedFact[], time: number): TimedFact[] {
    const anchors: TimedFact[] = [];
    for (let i = firstFrom(timed, time); timed[i]?.time === time; i++)
      if (timed[i]!.variables.includes(this.anchor!.reads)) anchors.push(timed[i]!);
    return anchors;
  }
}
