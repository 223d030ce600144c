import type { Config } from "../../config/schema.js";
import type { Content } from "../../facts/fact.js";
import { LIMITS } from "../../limits.js";
import type { FactLog } from "./fact-log.js";

/** A log is weighed again only after this many more facts, so that a fact's cost stays constant. */
const SLACK = 1000;

export const TOO_MANY_FACTS = `the patient is at the limit of ${LIMITS.factsPerPatient} facts, and this variable has the most`;

interface Crowding {
  /** The variables of the facts that are turned away; null if the log had room after all. */
  readonly kind: string | null;
  readonly weighAt: number;
  readonly rewrites: number;
}

const kindOf = ({ variables, status }: Content): string =>
  status === "withdrawn" ? status : variables.join();

/** Holds each patient to the limit on facts, at the cost of the variable that has the most. */
export class FactLimit {
  private readonly crowded = new WeakMap<FactLog, Crowding>();
  /** What starts and ends episodes. */
  private readonly vital: ReadonlySet<number>;

  constructor({ anchor, cohorts, variables }: Config) {
    const names = [
      anchor,
      ...cohorts.flatMap(({ outcome, followUp }) => [outcome, ...(followUp?.until ?? [])]),
    ];
    this.vital = new Set(variables.filter(({ name }) => names.includes(name)).map(({ reads }) => reads));
  }

  /** `onLost` hears of each stored fact that has to make room. */
  takes(log: FactLog, fact: Content, onLost: (fact: Content) => void): boolean {
    if (log.count < LIMITS.factsPerPatient) return true;
    let crowding = this.crowded.get(log);
    if (!crowding || log.count >= crowding.weighAt || log.rewrites !== crowding.rewrites) {
      log.compact();
      const kind = log.count < LIMITS.factsPerPatient ? null : this.trim(log, onLost);
      crowding = { kind, weighAt: log.count + SLACK, rewrites: log.rewrites };
      this.crowded.set(log, crowding);
    }
    return kindOf(fact) !== crowding.kind;
  }

  /** The newest go, as do those that come from now on. */
  private trim(log: FactLog, onLost: (fact: Content) => void): string {
    const facts = log.read();
    const byKind = new Map<string, Content[]>();
    for (const fact of facts) byKind.get(kindOf(fact))?.push(fact) ?? byKind.set(kindOf(fact), [fact]);
    const ranked = [...byKind.values()].sort((a, b) => b.length - a.length);
    const mayLose = (kind: readonly Content[]): boolean =>
      kind.length > facts.length / 2 ||
      (kind[0]!.status !== "withdrawn" && !kind[0]!.variables.some((index) => this.vital.has(index)));
    const most = ranked.find((kind) => kind.length >= SLACK && mayLose(kind)) ?? ranked[0]!;
    most.sort((a, b) => (b.time ?? -Infinity) - (a.time ?? -Infinity) || 0);
    const lost = new Set(most.slice(0, facts.length - LIMITS.factsPerPatient));
    if (lost.size > 0) log.replace(facts.filter((fact) => !lost.has(fact)));
    lost.forEach(onLost);
    return kindOf(most[0]!);
  }
}
