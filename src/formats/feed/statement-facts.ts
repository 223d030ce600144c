import { Unusable } from "../../facts/dead-letter.js";
import { BIRTH_DATE } from "../../facts/fact.js";
import type { FactSink } from "../../facts/sink.js";
import { LIMITS } from "../../limits.js";
import type { DemographicsStatement, ResultStatement, Statement } from "../statement.js";
import { detached } from "../text.js";
import { claimValues } from "./claim-values.js";
import { type Delivery, type Feed, NO_VALUES, NONE } from "./feed.js";
import { type Heading, measurement } from "./measurement.js";

const SEX = "sex";
const SEX_CODES = [SEX, "gender"];

/** Turns what a FHIR or HL7 reader found into facts. Throws `Unusable` for this statement alone. */
export function readStatement(feed: Feed, statement: Statement, delivery: Delivery, sink: FactSink): void {
  if (statement.kind === "unusable") throw new Unusable(statement.code, statement.message);
  const stamp = { ...delivery, sent: sentTime(feed, statement, delivery), issued: null };
  if (statement.kind === "result") readResult(feed, statement, stamp, sink);
  else if (statement.kind === "demographics") readDemographics(feed, statement, stamp, sink);
  else if (statement.kind === "erasure") {
    sink.fact({ kind: "erasure", ...stamp, patient: feed.patient(statement.patient) });
  } else if (statement.kind === "merge") {
    const [patient, survivor] = [feed.patient(statement.patient), feed.patient(statement.survivor)];
    if (patient !== survivor) sink.fact({ kind: "merge", ...stamp, patient, survivor });
  } else {
    const id = feed.results.once(statement.id);
    if (id !== null) sink.fact({ kind: "deletion", ...stamp, id });
  }
}

/** A removal must come after all that the topic held before it, whatever clock the senders kept. */
function sentTime(feed: Feed, statement: Statement, { sent }: Delivery): number | null {
  const own = "sent" in statement ? feed.stampTime(statement.sent, statement.offsetMinutes) : null;
  if (own === null || sent === null) return own ?? sent;
  return statement.kind === "erasure" || statement.kind === "deletion" ? sent : Math.min(own, sent);
}

function stampOf(
  feed: Feed,
  { issued, offsetMinutes }: ResultStatement | DemographicsStatement,
  delivery: Delivery,
): Pick<Heading, "delivery" | "issued"> {
  return { delivery, issued: feed.stampTime(issued, offsetMinutes) };
}

function labelsOf(feed: Feed, { labels }: ResultStatement | DemographicsStatement): Heading["labels"] {
  return feed.labels(feed.splitFields.map((field) => (Object.hasOwn(labels, field) ? labels[field] : null)));
}

function readResult(feed: Feed, result: ResultStatement, delivery: Delivery, sink: FactSink): void {
  const { status, readings } = result;
  const stamp = stampOf(feed, result, delivery);
  const ids = result.ids.flatMap((id) => feed.results.once(id) ?? []);
  if (status === "withdrawn" && result.patient === null && ids.length > 0) {
    for (const id of ids) sink.fact({ kind: "deletion", ...stamp.delivery, issued: stamp.issued, id });
    return;
  }
  const patient = feed.patient(result.patient);
  const stated = feed.time(result.time, "The event time", result.offsetMinutes);
  const isByIdAlone = status === "withdrawn" && stated === null && ids.length > 0;
  const time = isByIdAlone ? null : feed.eventTime(stated ?? stamp.issued ?? stamp.delivery.sent);
  const encounter = feed.encounters.shared(result.encounter);
  const heading: Heading = { ...stamp, patient, encounter, labels: labelsOf(feed, result), time, status };

  const ownClaim = feed.codes.findAny(result.codes);
  const code = ownClaim?.code ?? detached((result.codes[0] ?? "").slice(0, LIMITS.identifierLength));
  if (status === "withdrawn") {
    sink.fact(measurement(heading, code, ids, NO_VALUES));
    return;
  }
  const byVariable = new Map<number, number>();
  let isClaimed = false;
  for (const reading of readings) {
    const claim = feed.codes.findAny(reading.codes);
    if (!claim) {
      if (!reading.isEvent) sink.counter.unknownCode(reading.codes[0] ?? "");
      continue;
    }
    isClaimed = true;
    const { variables, values } = claimValues(claim, reading.value, sink.counter, reading);
    variables.forEach((variable, at) => {
      if (!byVariable.has(variable)) byVariable.set(variable, values[at]!);
    });
  }
  // Only a correction may replace a good value with none.
  const replaces = byVariable.size > 0 || status === "corrected" || result.isWhole;
  const values = { variables: [...byVariable.keys()], values: [...byVariable.values()] };
  if (isClaimed || ownClaim) sink.fact(measurement(heading, code, replaces ? ids : NONE, values));
  else if (replaces && ids.length > 0) {
    // It may have been filed under a code that is read before it was corrected to this one.
    sink.fact(measurement({ ...heading, time: null, status: "withdrawn" }, null, ids, NO_VALUES));
  }
}

function readDemographics(
  feed: Feed,
  person: DemographicsStatement,
  delivery: Delivery,
  sink: FactSink,
): void {
  const heading: Heading = {
    ...stampOf(feed, person, delivery),
    patient: feed.patient(person.patient),
    encounter: null,
    labels: labelsOf(feed, person),
    time: null,
    status: "final",
  };
  const born = feed.birthDate(person.birthDate, sink.counter);
  if (born.values.length > 0) sink.fact(measurement(heading, BIRTH_DATE, NONE, born));
  const claim = person.sex.length > 0 ? feed.codes.findAny(SEX_CODES) : null;
  const sex = claim ? claimValues(claim, person.sex, sink.counter) : NO_VALUES;
  if (sex.values.length > 0) sink.fact(measurement(heading, SEX, NONE, sex));
}
