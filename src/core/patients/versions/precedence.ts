import type { Content, Stamp, Status } from "../../../facts/fact.js";

const STATUS_RANK: Readonly<Record<Status, number>> = {
  preliminary: 0,
  final: 1,
  corrected: 2,
  withdrawn: 3,
};

/** Format 1 stored a Debezium update as issued this much later than it was. */
const UPDATE_LEAD_MS = 1;

/** The difference of two times, or zero if either is null. */
export function compareKnown(a: number | null, b: number | null): number {
  return a === null || b === null ? 0 : a - b;
}

/** Above zero where `a` was sent after `b`. */
export function compareSent(a: Stamp, b: Stamp): number {
  return compareKnown(a.sent, b.sent) || a.position - b.position;
}

/** A preliminary result loses to any other, whenever either was issued. */
function compareFinality(a: Content, b: Content): number {
  return Number(b.status === "preliminary") - Number(a.status === "preliminary");
}

/**
 * Ranks versions by status, since a sender often keeps the issued time on a correction, and no final result
 * follows its own correction.
 */
function compareStatus(a: Content, b: Content): number {
  return a.issued === null ? 0 : STATUS_RANK[a.status] - STATUS_RANK[b.status];
}

/** Compares two versions that both have an issued time, or both lack one. */
function compareStamps(a: Content, b: Content): number {
  return (
    compareFinality(a, b) ||
    compareKnown(a.issued, b.issued) ||
    compareKnown(a.sent, b.sent) ||
    compareStatus(a, b) ||
    a.position - b.position
  );
}

function compareDatedToUndated(dated: Content, undated: Content): number {
  return (
    compareFinality(dated, undated) || compareKnown(dated.issued, undated.sent) || compareSent(dated, undated)
  );
}

function compareByStamp(a: Content, b: Content): number {
  if ((a.issued === null) === (b.issued === null)) return compareStamps(a, b);
  return a.issued === null ? -compareDatedToUndated(b, a) : compareDatedToUndated(a, b);
}

/**
 * Compares a version that has a revision with one that has none. A source with revisions need not renew the
 * issued time, so only a clear gap in it decides.
 */
function compareRevisedToOther(a: Content, b: Content): number {
  const byIssued = compareKnown(a.issued, b.issued);
  return compareFinality(a, b) || (Math.abs(byIssued) > UPDATE_LEAD_MS && byIssued) || compareSent(a, b);
}

function compareVersions(a: Content, b: Content): number {
  const [mine, theirs] = [a.details?.revision, b.details?.revision];
  if (!mine && !theirs) return compareByStamp(a, b);
  if (!mine || !theirs) return compareRevisedToOther(a, b);
  if (a.ids[0] !== b.ids[0]) return compareByStamp(a, b);
  const order = compareKnown(mine.updated, theirs.updated) || compareKnown(mine.count, theirs.count);
  return order || (mine.isLogged && theirs.isLogged ? compareSent(a, b) : compareByStamp(a, b));
}

/**
 * A key for the ordering fields that a version has. Versions of one kind have the same fields, so they are
 * totally ordered.
 */
function kindOf({ issued, details, ids }: Content): string {
  const revision = details?.revision;
  if (!revision) return issued === null ? "" : "issued";
  const clocks = [revision.updated === null, revision.count === null, revision.isLogged || issued === null];
  return `${clocks.map(Number).join("")}${ids[0] ?? ""}`;
}

function best(versions: Iterable<Content>): Content {
  let winner: Content | undefined;
  for (const version of versions) if (!winner || compareVersions(version, winner) > 0) winner = version;
  return winner!;
}

/**
 * The latest of these versions. Each kind is ranked separately, and the winners are then compared in a fixed
 * order, because kinds may have no ordering field in common and a single ranking could cycle.
 */
export function latest(versions: readonly Content[]): Content {
  if (versions.length === 1) return versions[0]!;
  const byKind = new Map<string, Content>();
  for (const version of versions) {
    const kind = kindOf(version);
    const rival = byKind.get(kind);
    if (!rival || compareVersions(version, rival) > 0) byKind.set(kind, version);
  }
  return best(
    byKind.size === 1 ? byKind.values() : [...byKind.keys()].sort().map((kind) => byKind.get(kind)!),
  );
}

export function isLater(a: Content, b: Content): boolean {
  return a !== b && latest([b, a]) === a;
}
