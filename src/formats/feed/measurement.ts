import { type Details, NO_DETAILS } from "../../facts/details.js";
import type { Measurement, Status } from "../../facts/fact.js";
import type { Delivery, Values } from "./feed.js";

/** The fields that all measurements of one row or statement share. */
export interface MeasurementHeader
  extends Pick<
    Measurement,
    "patient" | "encounter" | "labels" | "time" | "dateOnly" | "issued" | "known" | "details"
  > {
  readonly delivery: Delivery;
  readonly status: Status;
}

export function withDetails(header: MeasurementHeader, details: Partial<Details>): MeasurementHeader {
  return { ...header, details: { ...(header.details ?? NO_DETAILS), ...details } };
}

/** Builds a measurement. All are built here, so that they have one hidden class in V8 and stay quick to read. */
export function measurement(
  header: MeasurementHeader,
  code: string | null,
  ids: readonly string[],
  { variables, values }: Values,
): Measurement {
  const { delivery, patient, encounter, labels, time, dateOnly, issued, known, status, details } = header;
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
