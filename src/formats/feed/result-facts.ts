import { Unusable } from "../../facts/dead-letter.js";
import type { Details, Revision } from "../../facts/details.js";
import type { FactSink, IngestCounter } from "../../facts/sink.js";
import { LIMITS } from "../../limits.js";
import {
  DEATH,
  type DemographicsStatement,
  DISCHARGE,
  isBuiltIn,
  type ResultStatement,
} from "../statement.js";
import { detached } from "../text.js";
import { isUnavailable } from "../values/missing.js";
import { type Delivery, type Feed, NO_VALUES, NONE, type Values } from "./feed.js";
import { matchedValues, unchangedValues } from "./matched-values.js";
import { type MeasurementHeader, measurement } from "./measurement.js";

type AboutPatient = ResultStatement | DemographicsStatement;

export function labelsOf(feed: Feed, { labels }: AboutPatient): MeasurementHeader["labels"] {
  return feed.labels(feed.splitFields.map((field) => (Object.hasOwn(labels, field) ? labels[field] : null)));
}

export function revisionOf(feed: Feed, { revision }: AboutPatient): Revision | null {
  return revision ? { ...revision, updated: feed.times.readOptional(revision.updated) } : null;
}

function detailsOf(feed: Feed, result: ResultStatement, sentAs: string | null, hasIds: boolean): Details {
  const { since, offsetMinutes } = result;
  return {
    source: feed.key,
    isMovable: hasIds && (result.isMovable ?? feed.source.format === "omop"),
    sentAs,
    authority: feed.authority(result.authority),
    revision: revisionOf(feed, result),
    since: since === undefined ? null : (feed.times.readOptional(since, offsetMinutes) ?? 0),
    effect: result.effect ?? "none",
    priorEncounter: null,
  };
}

function valuesOf(feed: Feed, { readings, revision }: ResultStatement, counter: IngestCounter): Values {
  const variables: number[] = [];
  const values: number[] = [];
  for (const reading of readings) {
    const match = feed.codes.findAny(reading.codes);
    if (!match) {
      if (!isBuiltIn(reading.codes)) counter.unknownCode(reading.codes[0] ?? "");
      continue;
    }
    const read =
      revision && isUnavailable(reading.value)
        ? unchangedValues(match)
        : matchedValues(match, reading.value, counter, reading);
    read.variables.forEach((variable, at) => {
      if (variables.includes(variable)) return;
      variables.push(variable);
      values.push(read.values[at]!);
    });
  }
  return { variables, values };
}

/** Turns a result into facts. One that no variable reads never becomes a dead letter, however faulty it is. */
export function readResult(feed: Feed, result: ResultStatement, delivery: Delivery, sink: FactSink): void {
  const { status, readings, codes, offsetMinutes } = result;
  const isWithdrawn = status === "withdrawn";
  const ownMatch = feed.codes.findAny(codes);
  const isMatched = ownMatch !== null || readings.some((reading) => feed.codes.findAny(reading.codes));
  if (isMatched && result.refusal) throw new Unusable(result.refusal.code, result.refusal.message);
  // Only a correction may replace a good value with none.
  const isChange = isWithdrawn || status === "corrected" || result.isWhole;
  if (!isMatched) {
    if (!isWithdrawn) valuesOf(feed, result, sink.counter);
    const mayHaveHadOtherCode = isChange || (result.revision?.count ?? 0) > 1;
    if (
      !mayHaveHadOtherCode ||
      result.refusal ||
      result.effect ||
      (isWithdrawn && (codes[0] === DISCHARGE || codes[0] === DEATH))
    )
      return;
  }

  const ids = result.ids.flatMap((id) => feed.results.once(id) ?? []);
  const issued = feed.times.readOptional(result.issued, offsetMinutes);
  const knownCell = result.issued ?? result.recorded;
  const stamped = issued ?? feed.times.readOptional(result.recorded, offsetMinutes);
  if (isWithdrawn && result.patient === null && ids.length > 0) {
    const known = feed.times.known(stamped, knownCell, null, null) ?? undefined;
    for (const id of ids) sink.fact({ kind: "deletion", ...delivery, issued, known, id });
    return;
  }
  const patient = feed.patient(result.patient);
  // A result that no variable reads may still withdraw a panel's parts by its time, or its own earlier version by its id.
  const isTimed = isMatched || (isWithdrawn && !readings.some(({ isEvent }) => isEvent));
  const stated = isTimed ? feed.times.read(result.time, "The event time", offsetMinutes) : null;
  const isByIdAlone = !isTimed || (isWithdrawn && stated === null && ids.length > 0);
  if (isByIdAlone && ids.length === 0) return;
  // The time of a message may stand in for a result's, but says nothing of when an event was.
  const fallback = readings[0]?.isEvent && !isWithdrawn ? null : (issued ?? delivery.sent);
  const code = ownMatch?.code ?? detached((codes[0] ?? "").slice(0, LIMITS.identifierLength));
  const checked = isByIdAlone ? null : feed.times.checked(stated ?? fallback);
  const isSeries = stated !== null && checked !== null && offsetMinutes === undefined;
  const time = isSeries
    ? feed.times.resolveRepeatedHour(checked, result.time, { patient, status }, code)
    : checked;
  const header: MeasurementHeader = {
    delivery,
    issued,
    known: feed.times.known(stamped, knownCell, patient, time),
    patient,
    encounter: feed.encounters.shared(result.encounter),
    labels: labelsOf(feed, result),
    time,
    dateOnly: stated !== null && feed.times.isDateOnly(result.time, codes[0] === DEATH ? DEATH : ""),
    status: isTimed ? status : "withdrawn",
    details: detailsOf(feed, result, ownMatch?.sentAs ?? null, ids.length > 0),
  };
  if (header.status === "withdrawn") {
    sink.fact(measurement(header, isByIdAlone ? null : code, ids, NO_VALUES));
    return;
  }
  const values = valuesOf(feed, result, sink.counter);
  if (values.values.length > 0 || isChange) sink.fact(measurement(header, code, ids, values));
  else
    sink.fact(
      measurement({ ...header, details: { ...header.details!, isMovable: false } }, code, NONE, values),
    );
}
