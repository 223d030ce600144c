import type { Content, Stamp, Status } from "../../facts/fact.js";

const STATUS_RANK: Readonly<Record<Status, number>> = {
  preliminary: 0,
  final: 1,
  corrected: 2,
  withdrawn: 3,
};

/** Above zero where `a` was sent after `b`. */
export function compareSent(a: Stamp, b: Stamp): number {
  return (a.sent !== null && b.sent !== null && a.sent - b.sent) || a.position - b.position;
}

/** Anything comes before a preliminary result, whenever either was issued. */
function compareFinality(a: Content, b: Content): number {
  return Number(b.status === "preliminary") - Number(a.status === "preliminary");
}

/** Two versions issued at one instant are told apart by what they say, so that arrival order never decides. */
function compareIssued(a: Content, b: Content): number {
  const bySent = a.sent !== null && b.sent !== null ? a.sent - b.sent : 0;
  const order = a.issued! - b.issued! || STATUS_RANK[a.status] - STATUS_RANK[b.status] || bySent;
  if (order !== 0) return order;
  const differing = a.values.findIndex((value, i) => value !== b.values[i]);
  return (
    a.values.length - b.values.length ||
    (differing >= 0 && a.values[differing]! - b.values[differing]!) ||
    (a.time ?? 0) - (b.time ?? 0) ||
    compareSent(a, b)
  );
}

/**
 * The version that stands. Those with an issued time and those without are ranked apart and their
 * best then compared, because in a file the two have no clock in common and one ranking could cycle.
 */
export function latest(versions: readonly Content[]): Content {
  let dated: Content | undefined;
  let undated: Content | undefined;
  for (const version of versions) {
    if (version.issued !== null) {
      if (!dated || (compareFinality(version, dated) || compareIssued(version, dated)) > 0) dated = version;
    } else if (!undated || (compareFinality(version, undated) || compareSent(version, undated)) > 0) {
      undated = version;
    }
  }
  if (!dated || !undated) return (dated ?? undated)!;
  const byTime = undated.sent === null ? 0 : dated.issued! - undated.sent;
  return (compareFinality(dated, undated) || byTime || compareSent(dated, undated)) > 0 ? dated : undated;
}
