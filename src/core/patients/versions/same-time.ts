import type { Content, Status } from "../../../facts/fact.js";
import type { VersionsById } from "./by-id.js";
import { addTo, groupBy } from "./group-by.js";
import { compareKnown, compareSent, isLater, latest } from "./precedence.js";
import { isSameMessage } from "./series.js";

/** A pseudo-variable for a row with no values, which states only that the patient was present. */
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

/** Orders names by length first, so that result 9 comes before result 10. */
function compareNames(a = "", b = ""): number {
  return a.length - b.length || (a < b ? -1 : a > b ? 1 : 0);
}

function isNewCorrection({ statuses }: NamedResult): boolean {
  return statuses.has("corrected") && !statuses.has("final") && !statuses.has("preliminary");
}

/** Whether two results are parts of one report, which do not correct one another. */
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

/**
 * The current results of one source. Results with different identifiers all count, unless another finalises
 * or corrects them.
 */
function distinctResults(versions: readonly Content[], byId: VersionsById): Content[] {
  const results = Array.from(groupBy(versions, ({ ids }) => ids[0]).values(), (own) => ({
    best: own.find((one) => !byId.replaced.has(one)) ?? latest(own),
    statuses: new Set(byId.versionsOf(own[0]!).map(({ status }) => status)),
  })).filter(({ statuses }) => statuses.size > 1 || !statuses.has("withdrawn"));
  const final = results.filter(({ statuses }) => !statuses.has("preliminary"));
  const current = results.filter(({ best }) => final.length === 0 || best.status !== "preliminary");
  // If a preliminary result was dropped, the correction has replaced that one, and replaces no other.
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

/**
 * The current results of one variable. Results under different codes all count. One with no code competes
 * with those under every code.
 */
function ofOneVariable(versions: readonly Content[], byId: VersionsById): Content[] {
  const byCode = groupBy(versions, ({ details }) => details?.sentAs ?? null);
  if (byCode.size === 1) return ofOneCode(versions, byId);
  const uncoded = byCode.get(null) ?? [];
  byCode.delete(null);
  const winners = [...byCode.values()].map((own) => new Set(ofOneCode([...own, ...uncoded], byId)));
  const isBeaten = (fact: Content): boolean => !fact.details?.sentAs && winners.some((set) => !set.has(fact));
  return [...new Set(winners.flatMap((set) => [...set]))].filter((fact) => !isBeaten(fact));
}

/**
 * Whether these are results of one variable with no identifier, revision or withdrawal. In this common case
 * the latest simply wins.
 */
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

/**
 * The current facts among those of one code and time. Each variable is decided separately, so a value that a
 * later row omits is kept.
 */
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
        .flatMap((fact) => onlyVariable(byId.completed(fact), variable)),
    );
}

/**
 * Orders results of one time by issued time, code and identifier, since their order of arrival must not
 * affect `take: first` or `last`.
 */
export function compareResults(a: Content, b: Content): number {
  return (
    (a.issued ?? 0) - (b.issued ?? 0) ||
    compareNames(a.details?.sentAs ?? "", b.details?.sentAs ?? "") ||
    compareNames(a.ids[0], b.ids[0])
  );
}

/** The fact with only this variable, or nothing if it lacks it. */
export function onlyVariable(fact: Content, variable: number): Content[] {
  const at = fact.variables.indexOf(variable);
  if (at < 0 && fact.variables.length > 0) return [];
  return [fact.variables.length <= 1 ? fact : { ...fact, variables: [variable], values: [fact.values[at]!] }];
}
