import type { SourceConfig } from "../../config/source-schema.js";
import type { Segment } from "./segment.js";

type Wanted = SourceConfig["identifier"];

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

function matching(identifiers: Identifier[], wanted: Wanted): Identifier | undefined {
  const { type, authority } = wanted ?? {};
  return identifiers.find(
    (identifier) =>
      (!type || same(identifier.type, type)) &&
      (!authority || identifier.authorities.some((name) => same(name, authority))),
  );
}

/** The wanted one of PID-3, else its first. Before version 2.3.1 some senders fill PID-2 alone. */
export function patientIdentifier(pid: Segment, wanted: Wanted): Identifier | undefined {
  const identifiers = [...identifiersIn(pid, 3), ...identifiersIn(pid, 2)];
  return matching(identifiers, wanted) ?? identifiers[0];
}

/** The identifier that a merge retires: the one of the survivor's kind, since MRG-1 may list several. */
export function priorIdentifier(mrg: Segment, survivor: Identifier, wanted: Wanted): Identifier | undefined {
  const identifiers = [...identifiersIn(mrg, 1), ...identifiersIn(mrg, 4)];
  const { type, authorities } = survivor;
  return (
    matching(identifiers, { type, authority: authorities.find(Boolean) }) ??
    matching(identifiers, wanted ?? { type }) ??
    identifiers[0]
  );
}
