import { followedInputs } from "../../config/derivation.js";
import type { Config } from "../../config/schema.js";
import type { Content } from "../../facts/fact.js";
import { LIMITS } from "../../limits.js";
import type { FactLog } from "./fact-log.js";
import { groupBy } from "./versions/group-by.js";

/** A log is trimmed again only after this many more facts, so that a fact's cost stays constant. */
const SLACK = LIMITS.factsPerPatient / 10;

export const TOO_MANY_FACTS = `the patient is at the limit of ${LIMITS.factsPerPatient} facts, and this variable has the most`;

interface Quota {
  /** The number of facts of each kind (set of variables) that may be trimmed. */
  readonly counts: Map<string, number>;
  /** A kind with this many facts takes no more. */
  readonly most: number;
  readonly reviewAt: number;
  readonly rewrites: number;
}

const kindOf = ({ variables, status }: Content): string =>
  status === "withdrawn" ? status : variables.join();

/** Enforces the limit on a patient's facts, by dropping facts of the variable that has the most. */
export class FactLimit {
  private readonly quotas = new WeakMap<FactLog, Quota>();
  /** The anchor, outcome and follow-up variables, whose facts are spared. */
  private readonly sparedVariables: ReadonlySet<number>;

  constructor({ anchor, cohorts, variables }: Config) {
    const names = [
      anchor,
      ...cohorts.flatMap((cohort) => [
        cohort.outcome,
        ...followedInputs(variables, cohort).map(({ name }) => name),
      ]),
    ];
    this.sparedVariables = new Set(
      variables.filter(({ name }) => names.includes(name)).map(({ reads }) => reads),
    );
  }

  /** Whether the log has room for the fact. `onLost` is called with each stored fact that is evicted. */
  takes(log: FactLog, fact: Content, onLost: (fact: Content) => void): boolean {
    if (log.count < LIMITS.factsPerPatient) return true;
    let quota = this.quotas.get(log);
    if (!quota || log.count >= quota.reviewAt || log.rewrites !== quota.rewrites) {
      log.compact();
      quota = { ...this.trim(log, onLost), reviewAt: log.count + SLACK, rewrites: log.rewrites };
      this.quotas.set(log, quota);
    }
    const kind = kindOf(fact);
    const count = quota.counts.get(kind);
    if (count === undefined) return true;
    if (count < quota.most) quota.counts.set(kind, count + 1);
    return count < quota.most;
  }

  /** Cuts the largest kinds down to one size. They lose their newest facts, and those that come from now on. */
  private trim(log: FactLog, onLost: (fact: Content) => void): Pick<Quota, "counts" | "most"> {
    if (log.count < LIMITS.factsPerPatient) return { counts: new Map(), most: Infinity };
    const facts = log.read();
    const all = [...groupBy(facts, kindOf).values()].sort((a, b) => b.length - a.length);
    const isSpared = ([first]: readonly Content[]): boolean =>
      first!.status === "withdrawn" || first!.variables.some((index) => this.sparedVariables.has(index));
    const areSparedFew = all.filter(isSpared).flat().length <= facts.length / 2;
    const kinds = all.filter((kind) => !(areSparedFew && isSpared(kind)));
    let most = kinds[0]!.length;
    for (let excess = facts.length - LIMITS.factsPerPatient, cut = 0; excess > 0; most--, excess -= cut) {
      while (kinds[cut]?.length === most) cut++;
    }
    const byTime = (a: Content, b: Content): number => (a.time ?? -Infinity) - (b.time ?? -Infinity) || 0;
    const lost = new Set(kinds.flatMap((kind) => kind.sort(byTime).slice(most)));
    if (lost.size > 0) log.replace(facts.filter((fact) => !lost.has(fact)));
    lost.forEach(onLost);
    return { counts: new Map(kinds.map((kind) => [kindOf(kind[0]!), Math.min(kind.length, most)])), most };
  }
}
