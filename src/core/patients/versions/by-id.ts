import type { Content } from "../../../facts/fact.js";
import { addTo } from "./group-by.js";
import { latest } from "./precedence.js";
import { currentVersions } from "./series.js";

/** Indexes one patient's facts by identifier, to find those that are versions of one another. */
export class VersionsById {
  /** The facts that a later version under one of their identifiers has replaced. */
  readonly replaced = new Set<Content>();
  private readonly byId = new Map<string, Content[]>();

  constructor(facts: readonly Content[]) {
    for (const fact of facts) for (let i = 0; i < fact.ids.length; i++) addTo(this.byId, fact.ids[i]!, fact);
    for (const versions of this.byId.values()) {
      if (versions.length === 1) continue;
      const current = new Set(currentVersions(versions));
      for (const version of versions) if (!current.has(version)) this.replaced.add(version);
    }
  }

  isReplaced(fact: Content): boolean {
    return this.replaced.size > 0 && this.replaced.has(fact);
  }

  versionsOf({ ids }: Content): readonly Content[] {
    return this.byId.get(ids[0]!) ?? [];
  }

  /** Fills the columns that a change event left alone, which are NaN, from the latest version that had them. */
  completed(fact: Content): Content {
    if (!hasUnchanged(fact)) return fact;
    const variables: number[] = [];
    const values: number[] = [];
    for (const variable of fact.variables) {
      const valueIn = (one: Content): number | undefined => one.values[one.variables.indexOf(variable)];
      const withValue = this.versionsOf(fact).filter((one) => !Number.isNaN(valueIn(one)));
      const value =
        Number.isNaN(valueIn(fact)) && withValue.length > 0 ? valueIn(latest(withValue)) : valueIn(fact);
      if (value === undefined || Number.isNaN(value)) continue;
      variables.push(variable);
      values.push(value);
    }
    return { ...fact, variables, values };
  }
}

export function hasUnchanged({ details, values }: Content): boolean {
  return Boolean(details?.revision) && values.includes(Number.NaN);
}
