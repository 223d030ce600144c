/** A version's rank in its source's own order: from FHIR's `meta`, or a position in a database's log. */
export interface Revision {
  readonly updated: number | null;
  readonly count: number | null;
  /** Whether it comes from a database's log. If `updated` and `count` tie, the order of arrival then decides. */
  readonly isLogged: boolean;
}

/** What a fact does to others, beyond replacing its own earlier versions. */
export const EFFECTS = [
  "none",
  /** Corrects the event that shares its identifier, and does nothing if there is none. */
  "amends",
  /** Corrects or cancels the event that it names, else the latest under its code. */
  "amendsLatest",
  /** An update of a table row. If no row has its identifier, it replaces the latest row. */
  "movesRow",
  /** Takes away its stay, with all of that stay's facts. */
  "removesStay",
  /** Merges the stay in `details.priorEncounter` into this fact's stay. */
  "joinsStay",
] as const;

export type FactEffect = (typeof EFFECTS)[number];

/** Optional fields of a measurement. Most rows of a table, and all facts of format 1, have none. */
export interface Details {
  /** A hash of the source's topic. Results to which one source gave different identifiers are different results. */
  readonly source: number | null;
  /**
   * Whether the fact's first identifier is unique across patients, so that a later version can move the
   * result to another patient.
   */
  readonly isMovable: boolean;
  /** The code that the result came under, where `code` stands for several. */
  readonly sentAs: string | null;
  /** The authority that assigned the patient's identifier: see authority.ts. */
  readonly authority: string | null;
  readonly revision: Revision | null;
  /** When the fact's order or stay began. Results of one order with the same value here form a series. */
  readonly since: number | null;
  readonly effect: FactEffect;
  readonly priorEncounter: string | null;
}

export const NO_DETAILS: Details = Object.freeze({
  source: null,
  isMovable: false,
  sentAs: null,
  authority: null,
  revision: null,
  since: null,
  effect: "none",
  priorEncounter: null,
});

/** The id under which a deletion removes a stay of an unnamed patient. It starts with a NUL, as no result's id does. */
export function stayId(source: number, encounter: string): string {
  return `\0${source} ${encounter}`;
}

export function stayNamedBy(id: string): { source: number; encounter: string } | null {
  if (id[0] !== "\0") return null;
  const gap = id.indexOf(" ");
  return { source: Number(id.slice(1, gap)), encounter: id.slice(gap + 1) };
}
