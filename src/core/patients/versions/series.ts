import type { Content } from "../../../facts/fact.js";
import { groupBy } from "./group-by.js";
import { isLater, latest } from "./precedence.js";

/** The versions at one time of a series. */
interface SeriesMember {
  readonly best: Content;
  readonly wasPreliminary: boolean;
  /** Whether it came only as a correction or a withdrawal, and so refers to the result of another time. */
  readonly isChange: boolean;
}

function memberOf(versions: readonly Content[]): SeriesMember {
  const wasPreliminary = versions.some(({ status }) => status === "preliminary");
  const isChange = !wasPreliminary && versions.every(({ status }) => status !== "final");
  return { best: latest(versions), wasPreliminary, isChange };
}

/** The result that a correction refers to: the nearer of its neighbours in time that came in an earlier message. */
function changedBy(members: readonly SeriesMember[], at: number): SeriesMember | undefined {
  const { best } = members[at]!;
  const distance = (other: SeriesMember): number => Math.abs(other.best.time! - best.time!);
  return [members[at - 1], members[at + 1]]
    .filter((other) => other !== undefined)
    .filter((other) => isLater(best, other.best) && !isSameMessage(best, other.best))
    .sort((a, b) => distance(a) - distance(b))[0];
}

/** Whether two facts came in one message. The facts of a message share the integer part of their position. */
export function isSameMessage(a: Content, b: Content): boolean {
  return a.sent === b.sent && a.issued === b.issued && Math.floor(a.position) === Math.floor(b.position);
}

/**
 * The current versions among those under one identifier. That is the latest alone, unless the identifier is a
 * lab order's: its results at different times form a series, as long as the order's own time (`since`) is
 * unchanged.
 */
export function currentVersions(versions: readonly Content[]): Content[] {
  const winner = latest(versions);
  const since = winner.details?.since ?? null;
  if (since === null || winner.time === null) return [winner];
  const isInSeries = (fact: Content): boolean => fact.details?.since === since && fact.time !== null;
  const others = versions.filter((fact) => !isInSeries(fact));
  const floor = others.length > 0 ? latest(others) : null;
  const members = Array.from(groupBy(versions.filter(isInSeries), ({ time }) => time).values(), memberOf)
    .filter(({ best }) => !floor || best === winner || isLater(best, floor))
    .sort((a, b) => a.best.time! - b.best.time!);
  const changed = new Set(members.map((member, at) => member.isChange && changedBy(members, at)));
  // A final result need not keep the time of its preliminary one.
  const final = members.findLast(({ best, wasPreliminary }) => !wasPreliminary && best.status === "final");
  const isOutdated = ({ best }: SeriesMember): boolean =>
    best.status === "preliminary" && final !== undefined && !isSameMessage(best, final.best);
  return members.filter((member) => !changed.has(member) && !isOutdated(member)).map(({ best }) => best);
}
