import type { SourceConfig } from "../../config/sections/source-schema.js";
import { authorityOf, compareAuthorities } from "../../facts/authority.js";
import type { WithAuthority } from "../statement.js";
import type { Segment } from "./segment.js";

type WantedKind = SourceConfig["identifier"];

/** One repetition of a CX field. */
export interface Identifier {
  readonly value: string;
  /** The assigning authority's local name and its universal one. */
  readonly authorities: readonly string[];
  readonly type: string;
}

function identifiersIn(segment: Segment, field: number): Identifier[] {
  return segment
    .repetitions(field)
    .map(([value = "", , , authority = "", type = ""]) => ({
      value,
      authorities: segment.subcomponents(authority).slice(0, 2),
      type,
    }))
    .filter(({ value }) => value !== "");
}

const same = (one: string, other: string): boolean => one.toLowerCase() === other.toLowerCase();

function matching(identifiers: Identifier[], wanted: WantedKind): Identifier | undefined {
  const { type, authority } = wanted ?? {};
  return identifiers.find(
    (identifier) =>
      (!type || same(identifier.type, type)) &&
      (!authority || identifier.authorities.some((name) => same(name, authority))),
  );
}

/** The identifier in PID-3 that fits `wanted`, else the first. Before version 2.3.1, some senders fill only PID-2. */
export function patientIdentifier(pid: Segment, wanted: WantedKind): Identifier | undefined {
  const identifiers = [...identifiersIn(pid, 3), ...identifiersIn(pid, 2)];
  return matching(identifiers, wanted) ?? identifiers[0];
}

export function assigningAuthority({ authorities: [local, universal] }: Identifier): WithAuthority {
  const authority = authorityOf({ local, universal });
  return authority === null ? {} : { authority };
}

/** Whether two identifiers have the same type and authority. A blank one matches any. */
function isOfSameKind(one: Identifier, other: Identifier): boolean {
  const [mine, theirs] = [assigningAuthority(one).authority, assigningAuthority(other).authority];
  if (mine && theirs && compareAuthorities(mine, theirs) === "other") return false;
  return !one.type || !other.type || same(one.type, other.type);
}

/** The identifiers in MRG-1. Before version 2.3.1, some senders fill only MRG-4. */
export const priorIdentifiers = (mrg: Segment): Identifier[] => [
  ...identifiersIn(mrg, 1),
  ...identifiersIn(mrg, 4),
];

/**
 * The identifier that a merge retires, which must be of the survivor's kind. The digits of another kind may
 * be another patient's.
 */
export function retiredAmong(
  identifiers: readonly Identifier[],
  survivor: Identifier,
): Identifier | undefined {
  const fitting = identifiers.filter((identifier) => isOfSameKind(identifier, survivor));
  const { type, authorities } = survivor;
  return (
    matching(fitting, { type, authority: authorities.find(Boolean) }) ??
    matching(fitting, { type }) ??
    fitting[0]
  );
}
