/**
 * The names of the authority that assigned a patient's identifier. Only names of the same kind can be
 * compared.
 */
export interface AuthorityNames {
  /** The base URL of a FHIR server. */
  readonly server?: string | undefined;
  /** The `system` of a FHIR identifier. */
  readonly system?: string | undefined;
  /** HL7's universal and local names for an assigning authority. */
  readonly universal?: string | undefined;
  readonly local?: string | undefined;
}

const LONGEST_NAME = 200;

/** Joins an authority's names into one text, the most specific first. Null where there is none. */
export function authorityOf({ server, system, universal, local }: AuthorityNames): string | null {
  if (!(server || system || universal || local)) return null;
  return [server, system, universal, local]
    .map((name = "") => name.slice(0, LONGEST_NAME).toLowerCase().replaceAll("|", " "))
    .join("|");
}

export function compareAuthorities(a: string, b: string): "same" | "other" | "unknown" {
  if (a === b) return "same";
  const theirs = b.split("|");
  for (const [kind, name] of a.split("|").entries()) {
    if (name && theirs[kind]) return name === theirs[kind] ? "same" : "other";
  }
  return "unknown";
}

/** The identifiers, shortest first, for a patient whose number another authority has already given to someone else. */
export function qualifiedNames(patient: string, authority: string): string[] {
  const names = authority.split("|").filter(Boolean).reverse();
  return names.map((name) => `${patient}@${name}`);
}
