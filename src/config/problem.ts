import { distance } from "fastest-levenshtein";

export type KeyPath = readonly PropertyKey[];

export interface Problem {
  readonly path: KeyPath;
  readonly message: string;
}

/** A hint to append to a message, where one of the candidates is close enough to be what was meant. */
export function didYouMean(name: string, candidates: readonly string[]): string {
  const [nearest] = candidates
    .map((candidate) => ({ candidate, edits: distance(name.toLowerCase(), candidate.toLowerCase()) }))
    .sort((a, b) => a.edits - b.edits);
  // Any name is within two edits of one as short as `y`.
  const isClose = nearest && nearest.edits <= Math.min(Math.max(2, name.length / 2), name.length - 1);
  return isClose ? `; did you mean ${nearest.candidate}?` : "";
}
