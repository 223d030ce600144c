import { type Details, NO_DETAILS } from "../../facts/details.js";
import type { Measurement, Status } from "../../facts/fact.js";
import type { Delivery, Values } from "./feed.js";

/** Whose a measurement is, when it was taken and which version it is. */
export interface Heading
  extends Pick<
    Measurement,
    "patient" | "encounter" | "labels" | "time" | "dateOnly" | "issued" | "known" | "details"
  > {
  readonly delivery: Delivery;
  readonly status: Status;
}

export function withDetails(heading: Heading, details: Partial<Details>): Heading {
  return { ...heading, details: { ...(heading.details ?? NO_DETAILS), ...details } };
}

/** Spelt out in one place, so that all measurements have one shape and stay quick to make and to read. */
export function measurement(
  heading: Heading,
  code: string | null,
  ids: readonly string[],
  { variables, values }: Values,
): Measurement {
  const { delivery, patient, encounter, labels, time, dateOnly, issued, known, status, details } = heading;
  const { origin, sent, position } = delivery;
  const kind = "measurement";
  return {
    kind,
    origin,
    issued,
    known: known ?? undefined,
    sent,
    position,
    patient,
    encounter,
    labels,
    time,
    dateOnly: dateOnly && time !== null ? true : undefined,
    ids,
    code,
    status,
    variables,
    values,
    details,
  };
}
