import type { Content } from "../../facts/fact.js";
import { groupOf } from "../../facts/route.js";
import type { Delays } from "./delays.js";
import { compareSlots, type FactLink, linksOf, reachOf, standing, withEffects } from "./standing.js";
import { addTo, groupBy } from "./versions/group-by.js";
import { compareResults, onlyVariable } from "./versions/same-time.js";

/** How a version of a value stopped being the current one. The current version has neither field. */
export interface Replacement {
  /** When the version that replaced or withdrew it became known. */
  replacedAt?: number | undefined;
  /**
   * True if the replacing version gave no time of issue. A fit then treats this version as if it had never
   * been current.
   */
  isRetracted?: boolean | undefined;
}

export type KnownVersion = Content & Replacement;

/**
 * Every version of a patient's facts that was ever current, in order of time, each with the period in which
 * it was.
 */
export function knownVersions(
  stored: readonly Content[],
  splitBy: string | undefined,
  delays: Delays,
): KnownVersion[] {
  // Like a merge of patients, joining or deleting a stay and moving a row apply to all times.
  const facts = withEffects(stored, (fact) => reachOf(fact) === "all");
  return linkedSets(facts)
    .flatMap((linked) => new VersionLog(linked, splitBy, delays).play())
    .sort((a, b) => compareSlots(a, b, splitBy) || compareResults(a, b));
}

/** Partitions the facts into sets that cannot affect one another. */
function linkedSets(facts: readonly Content[]): Content[][] {
  const amendedCodes = new Set(facts.filter((fact) => reachOf(fact) === "code").map(({ code }) => code));
  const links = (fact: Content): readonly FactLink[] =>
    amendedCodes.has(fact.code)
      ? [...linksOf(fact), `\0${fact.code}`]
      : [...linksOf(fact), ...(fact.time === null ? [""] : [])];
  const byLink = new Map<FactLink, Content[]>();
  for (const fact of facts) for (const link of links(fact)) addTo(byLink, link, fact);
  const left = new Set(facts);
  return facts.flatMap((first) => {
    if (!left.delete(first)) return [];
    const linked = [first];
    for (const fact of linked) {
      for (const link of links(fact)) {
        for (const other of byLink.get(link) ?? []) if (left.delete(other)) linked.push(other);
        byLink.delete(link);
      }
    }
    return [linked];
  });
}

const sizeOf = ({ variables }: Content): number => Math.max(1, variables.length);

/** Plays linked facts in the order in which they became known, and notes when each value came and went. */
class VersionLog {
  /** The facts that became known at each time, earliest first. */
  private readonly steps: (readonly [time: number, facts: readonly Content[]])[];
  private readonly current = new Map<string, KnownVersion>();
  private readonly versions: KnownVersion[] = [];

  constructor(
    facts: readonly Content[],
    private readonly splitBy: string | undefined,
    private readonly delays: Delays,
  ) {
    this.steps = [...groupBy(facts, (fact) => delays.firstKnown(fact))].sort(([a], [b]) => a - b);
  }

  play(): readonly KnownVersion[] {
    const count = this.steps.length;
    if (count === 1) return this.standingAfter(1);
    this.advance(0, count);
    return this.versions;
  }

  /**
   * Plays the steps from `from` up to `to`. The run is halved until it only adds values, so that one
   * correction in a long series costs little.
   */
  private advance(from: number, to: number, next = this.valuesAfter(to)): void {
    if (to - from > 1 && !this.onlyAdds(from, to, next)) {
      const middle = (from + to) >>> 1;
      this.advance(from, middle);
      this.advance(middle, to, next);
      return;
    }
    const [time, arrived] = this.steps[from]!;
    for (const [key, version] of this.current) {
      if (next.has(key)) continue;
      version.replacedAt = time;
      const links = linksOf(version);
      const rivals = arrived.filter((fact) => linksOf(fact).some((link) => links.includes(link)));
      version.isRetracted = rivals.length > 0 && rivals.every(({ known = null }) => known === null);
      this.current.delete(key);
    }
    for (const [key, fact] of next) {
      if (this.current.has(key)) continue;
      const version = { ...fact, known: this.delays.firstKnown(fact) < time ? time : fact.known };
      this.current.set(key, version);
      this.versions.push(version);
    }
  }

  private onlyAdds(from: number, to: number, next: ReadonlyMap<string, Content>): boolean {
    const added = this.factsOf(from, to).reduce((sum, fact) => sum + sizeOf(fact), 0);
    const isKeptOrNew = ([key, fact]: [string, Content]): boolean =>
      this.current.has(key) || this.delays.firstKnown(fact) >= this.steps[from]![0];
    return (
      next.size === this.current.size + added &&
      [...this.current.keys()].every((key) => next.has(key)) &&
      [...next].every(isKeptOrNew)
    );
  }

  private factsOf(from: number, to: number): Content[] {
    return this.steps.slice(from, to).flatMap(([, facts]) => facts);
  }

  private standingAfter(steps: number): readonly Content[] {
    return standing(
      withEffects(this.factsOf(0, steps), (fact) => reachOf(fact) !== "all"),
      this.splitBy,
    );
  }

  /** One fact for each value, under a key that stays the same when a later version repeats the value. */
  private valuesAfter(steps: number): Map<string, Content> {
    const single = this.standingAfter(steps).flatMap((fact) =>
      fact.variables.length <= 1 ? fact : fact.variables.flatMap((variable) => onlyVariable(fact, variable)),
    );
    const keyOf = ({ time, code, ids, encounter, labels, variables, values, details }: Content): string =>
      JSON.stringify([
        time,
        code,
        ids[0],
        encounter,
        groupOf(labels, this.splitBy),
        variables,
        values,
        details?.sentAs,
      ]);
    return new Map(single.map((fact) => [keyOf(fact), fact]));
  }
}
