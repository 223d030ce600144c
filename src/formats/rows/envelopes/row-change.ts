import type { Revision } from "../../../facts/details.js";
import type { Delivery } from "../../feed/feed.js";
import { isMissing, isUnavailable } from "../../values/missing.js";
import { dayCount } from "./logical-types.js";

type Image = readonly unknown[];

/** A Debezium delete, or a tombstone, which has neither a row nor a place in the log. */
export interface RowDeletion {
  readonly before: Image | null;
  readonly revision: Revision | null;
}

export interface RowChange extends RowDeletion {
  readonly after: Image;
  readonly isUpdate: boolean;
}

/** A count of days from 1970 stays below this for centuries, and every plausible epoch time is above it. */
const MOST_DAYS = 200_000;

export function justBefore(delivery: Delivery): Delivery {
  return { ...delivery, position: delivery.position - 0.5 };
}

/** Copies from the old image each column that the new image omits as unchanged. */
export function filledIn(after: Image, before: Image | null): Image {
  return after.map((cell, slot) =>
    isUnavailable(cell) && !isMissing(before?.[slot]) ? before![slot] : cell,
  );
}

/** Turns counts of days into dates, since a Debezium date without its schema is a bare count. */
export function withDates(cells: unknown[], slots: readonly number[]): Image {
  for (const slot of slots) {
    const cell = cells[slot];
    if (typeof cell === "number" && Math.abs(cell) < MOST_DAYS) cells[slot] = dayCount(cell);
  }
  return cells;
}
