import type { Content, Status } from "../../../facts/fact.js";
import type { VersionsById } from "./by-id.js";
import { addTo, groupBy } from "./group-by.js";
import { compareKnown, compareSent, isLater, latest } from "./precedence.js";
import { isSameMessage } from "./series.js";

/** Stands for the patient's mere presence, which is all that a row with no values states. */
const PRESENCE = -1;

/** The versions that one source has sent under one identifier. */
interface NamedResult {
  readonly best: Content;
  readonly statuses: ReadonlySet<Status>;
}

/** The source that gave the result its identifier. Null for a fact that any other with its code and time may replace. */
function namingSource({ ids, time, details }: Content): number | null {
  return ids.length > 0 && time !== null ? (details?.source ?? null) : null;
}

/** Shorter first, so that result 9 comes before result 10. */
function compareNames(a = "", b = ""): number {
  return a.length - b.length || (a < b ? -1 : a > b ? 1 : 0);
}

function isNewCorrection({ statuses }: NamedResult): boolean {
  return statuses.has("corrected") && !statuses.has("final") && !statuses.has("preliminary");
}

/** The parts of one report do not correct one another. */
function areSiblings(a: Content, b: Content): boolean {
  return isSameMessage(a, b) && (a.status === b.status || typeof a.details?.since === "number");
}

/** A correction under a new identifier replaces one result: the latest that was not issued after it. */
function withoutCorrected(results: NamedResult[]): NamedResult[] {
  if (!results.some(isNewCorrection)) return results;
  const areDated = results.every(({ best }) => best.issued !== null);
  results.sort(
    (a, b) =>
      (areDated ? compareKnown(a.best.issued, b.best.issued) : 0) ||
      Number(isNewCorrection(a)) - Number(isNewCorrection(b)) ||
      compareSent(a.best, b.best),
  );
  const earlier: NamedResult[] = [];
  let report: NamedResult[] = [];
  for (const result of results) {
    if (report.length > 0 && !areSiblings(report[0]!.best, result.best)) {
      for (const part of report) earlier.push(part);
      report = [];
    }
    if (isNewCorrection(result)) earlier.pop();
    report.push(result);
  }
  return [...earlier, ...report];
}

/** One source's results with different identifiers all stand, but for those that another finishes or corrects. */
function distinctResults(versions: readonly Content[], byId: VersionsById): Content[] {
  const results = Array.from(groupBy(versions, ({ ids }) => ids[0]).values(), (own) => ({
    best: own.find((one) => !byId.replaced.has(one)) ?? latest(own),
    statuses: new Set(byId.versionsOf(own[0]!).map(({ status }) => status)),
  })).filter(({ statuses }) => statuses.size > 1 || !statuses.has("withdrawn"));
  const final = results.filter(({ statuses }) => !statuses.has("preliminary"));
  const current = results.filter(({ best }) => final.length === 0 || best.status !== "preliminary");
  // A correction that took the place of a preliminary result has done its replacing.
  return (current.length < results.length ? current : withoutCorrected(current)).map(({ best }) => best);
}

/** Where several sources report one test at one time, only the results of the latest source count. */
function ofOneCode(versions: readonly Content[], byId: VersionsById): Content[] {
  const winner = latest(versions);
  const source = namingSource(winner);
  if (source === null) return [winner];
  const unnamed = versions.filter((fact) => namingSource(fact) === null);
  const floor = unnamed.length > 0 ? latest(unnamed) : null;
  const own = versions.filter((fact) => namingSource(fact) === source);
  return distinctResults(own, byId).filter((fact) => !floor || fact === winner || isLater(fact, floor));
}

/** Results under two codes of one variable both stand. One that does not say its code may be of either. */
function ofOneVariable(versions: readonly Content[], byId: VersionsById): Content[] {
  const byCode = groupBy(versions, ({ details }) => details?.sentAs ?? null);
  if (byCode.size === 1) return ofOneCode(versions, byId);
  const uncoded = byCode.get(null) ?? [];
  byCode.delete(null);
  const winners = [...byCode.values()].map((own) => new Set(ofOneCode([...own, ...uncoded], byId)));
  const isBeaten = (fact: Content): boolean => !fact.details?.sentAs && winners.some((set) => !set.has(fact));
  return [...new Set(winners.flatMap((set) => [...set]))].filter((fact) => !isBeaten(fact));
}

/** The common case: results of one variable that say nothing of one another, so the latest stands. */
function arePlainRivals(versions: readonly Content[]): boolean {
  const first = versions[0]!;
  return versions.every(
    ({ ids, status, variables, details }) =>
      ids.length === 0 &&
      status !== "withdrawn" &&
      variables.length === 1 &&
      variables[0] === first.variables[0] &&
      details?.sentAs === first.details?.sentAs &&
      !details?.revision,
  );
}

/** Facts of one code and time, decided variable by variable: what a later row leaves out stays. */
export function standingAtOneTime(versions: readonly Content[], byId: VersionsById): Content[] {
  if (arePlainRivals(versions)) return [latest(versions)];
  const withdrawals = versions.filter(({ status }) => status === "withdrawn");
  const byVariable = new Map<number, Content[]>();
  for (const fact of versions) {
    if (fact.variables.length === 0 && fact.status !== "withdrawn") addTo(byVariable, PRESENCE, fact);
    for (const variable of fact.variables) addTo(byVariable, variable, fact);
  }
  return [...byVariable]
    .sort(([a], [b]) => a - b)
    .flatMap(([variable, rivals]) =>
      ofOneVariable([...rivals, ...withdrawals], byId)
        .filter((fact) => fact.status !== "withdrawn" && !byId.replaced.has(fact))
        .sort(compareResults)
        .flatMap((fact) => cutDown(byId.completed(fact), variable)),
    );
}

/** Orders results of one time by what they say, since their order of arrival must not show in `take: first` or `last`. */
export function compareResults(a: Content, b: Content): number {
  return (
    (a.issued ?? 0) - (b.issued ?? 0) ||
    compareNames(a.details?.sentAs ?? "", b.details?.sentAs ?? "") ||
    compareNames(a.ids[0], b.ids[0])
  );
}

/** The fact with only this variable, or nothing if it lacks it. */
export function cutDown(fact: Content, variable: number): Content[] {
  const at = fact.variables.indexOf(variable);
  if (at < 0 && fact.variables.length > 0) return [];
  return [fact.variables.length <= 1 ? fact : { ...fact, variables: [variable], values: [fact.values[at]!] }];
}
