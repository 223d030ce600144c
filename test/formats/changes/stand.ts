import { expect } from "vitest";
import { decode } from "../decoding.js";

export const iso = (hour) => `2024-03-01T${String(hour).padStart(2, "0")}:00:00Z`;
export const dtm = (hour) => `20240301${String(hour).padStart(2, "0")}00`;

/** Each value that stands, as `patient[/stay] name@hour=value`, sorted. */
export function lines(standing) {
  return standing
    .map(({ patient, encounter, name, time, value }) => {
      const hour = time === null ? "" : `@${new Date(time).getUTCHours()}`;
      return `${patient}${encounter ? `/${encounter}` : ""} ${name}${hour}=${value}`;
    })
    .sort();
}

export const stand = (messages, settings) => lines(decode(messages, settings).standing);

/** For messages that carry their own order. */
export function expectInAnyOrder(messages, settings, expected) {
  for (const order of [
    messages,
    messages.toReversed(),
    [...messages, ...messages],
    [...messages, messages[0]],
  ])
    expect(stand(order, settings)).toEqual(expected.toSorted());
}
