import { Unusable } from "../../facts/dead-letter.js";
import { NO_DETAILS, stayId } from "../../facts/details.js";
import { BIRTH_DATE, type Fact, type Stamp } from "../../facts/fact.js";
import type { FactSink } from "../../facts/sink.js";
import type { DemographicsStatement, Statement } from "../statement.js";
import { type Delivery, type Feed, NO_VALUES, NONE } from "./feed.js";
import { matchedValues } from "./matched-values.js";
import { type MeasurementHeader, measurement } from "./measurement.js";
import { labelsOf, readResult, revisionOf } from "./result-facts.js";

const SEX = "sex";
const SEX_CODES = [SEX, "gender"];
const REMOVALS: readonly Statement["kind"][] = ["erasure", "deletion", "stayDeletion"];

/** Turns what a FHIR, HL7 or OMOP reader found into facts. Throws `Unusable` for this statement alone. */
export function readStatement(feed: Feed, statement: Statement, delivery: Delivery, sink: FactSink): void {
  const stamp = { ...delivery, sent: sentTime(feed, statement, delivery), issued: null };
  if (statement.kind === "unusable") throw new Unusable(statement.code, statement.message);
  if (statement.kind === "warning") {
    if (!statement.codes || feed.codes.findAny(statement.codes)) feed.warn(statement.message);
  } else if (statement.kind === "unread") sink.counter.unknownCode(statement.type, true);
  else if (statement.kind === "result") readResult(feed, statement, stamp, sink);
  else if (statement.kind === "demographics") readDemographics(feed, statement, stamp, sink);
  else if (statement.kind === "stayJoin") readStayJoin(feed, statement, stamp, sink);
  else {
    const change = changeOf(feed, statement, stamp);
    if (change) sink.fact(change);
  }
}

function changeOf(
  feed: Feed,
  statement: Extract<Statement, { kind: "deletion" | "stayDeletion" | "erasure" | "merge" }>,
  stamp: Delivery & Stamp,
): Fact | null {
  if (statement.kind === "deletion") {
    const id = feed.results.once(statement.id);
    return id === null ? null : { kind: "deletion", ...stamp, id };
  }
  if (statement.kind === "stayDeletion") {
    const encounter = feed.encounters.shared(statement.encounter);
    return encounter === null ? null : { kind: "deletion", ...stamp, id: stayId(feed.key, encounter) };
  }
  const patient = feed.patient(statement.patient);
  const authority = feed.authority(statement.authority) ?? undefined;
  if (statement.kind === "erasure") {
    const retiredAs = statement.retiredAs && feed.patient(statement.retiredAs);
    return { kind: "erasure", ...stamp, patient, authority, retiredAs };
  }
  const survivor = feed.patient(statement.survivor);
  const survivorAuthority = feed.authority(statement.survivorAuthority) ?? undefined;
  if (patient === survivor && authority === survivorAuthority) return null;
  return { kind: "merge", ...stamp, patient, survivor, authority, survivorAuthority };
}

/**
 * A statement's time of sending. A removal takes Kafka's, so that it follows all earlier messages whatever
 * the senders' clocks say.
 */
function sentTime(feed: Feed, statement: Statement, { sent }: Delivery): number | null {
  const own = "sent" in statement ? feed.times.readOptional(statement.sent, statement.offsetMinutes) : null;
  if (own === null || sent === null) return own ?? sent;
  return REMOVALS.includes(statement.kind) ? sent : Math.min(own, sent);
}

function readStayJoin(
  feed: Feed,
  join: Extract<Statement, { kind: "stayJoin" }>,
  delivery: Delivery,
  sink: FactSink,
): void {
  const [encounter, priorEncounter] = [
    feed.encounters.shared(join.encounter),
    feed.encounters.shared(join.prior),
  ];
  if (encounter === null || priorEncounter === null) return;
  const header: MeasurementHeader = {
    delivery,
    patient: feed.patient(join.patient),
    encounter,
    labels: feed.labels(NONE),
    time: null,
    issued: null,
    status: "withdrawn",
    details: {
      ...NO_DETAILS,
      authority: feed.authority(join.authority),
      effect: "joinsStay",
      priorEncounter,
    },
  };
  sink.fact(measurement(header, null, NONE, NO_VALUES));
}

function readDemographics(
  feed: Feed,
  person: DemographicsStatement,
  delivery: Delivery,
  sink: FactSink,
): void {
  const [authority, revision] = [feed.authority(person.authority), revisionOf(feed, person)];
  const header: MeasurementHeader = {
    delivery,
    issued: feed.times.readOptional(person.issued, person.offsetMinutes),
    patient: feed.patient(person.patient),
    encounter: null,
    labels: labelsOf(feed, person),
    time: null,
    status: "final",
    details: authority || revision ? { ...NO_DETAILS, authority, revision } : undefined,
  };
  const born = feed.birthDate(person.birthDate, feed.times.readOptional(person.sent), sink.counter);
  if (born.values.length > 0) sink.fact(measurement(header, BIRTH_DATE, NONE, born));
  const match = person.sex.length > 0 ? feed.codes.findAny(SEX_CODES) : null;
  const sex = match ? matchedValues(match, person.sex, sink.counter) : NO_VALUES;
  if (sex.values.length > 0) sink.fact(measurement(header, SEX, NONE, sex));
}
