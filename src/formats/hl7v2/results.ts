import { createHash } from "node:crypto";
import type { Status } from "../../facts/fact.js";
import type { Refusal, ResultFinding } from "../statement.js";
import { statusNamed } from "../values/status.js";
import type { Hl7Order } from "./message.js";
import { EXPLICIT_NULL, type Segment } from "./segment.js";
import { readCodes, readReading } from "./value.js";

export interface OrderedFinding {
  readonly finding: ResultFinding;
  /** The result's OBX and the segments of its order. */
  readonly segments: readonly (Segment | undefined)[];
}

const statuses = (letters: Record<Status, string>): Map<string, Status> =>
  new Map(Object.entries(letters).flatMap(([status, all]) => [...all].map((one) => [one, status as Status])));

/** Tables 0085 (OBX-11) and 0123 (OBR-25), which give the same letters different meanings. */
const RESULT_STATUS = statuses({ preliminary: "PRSI", final: "FUV", corrected: "CAB", withdrawn: "DWX" });
const ORDER_STATUS = statuses({ preliminary: "PRAISON", final: "F", corrected: "CM", withdrawn: "X" });
/** The statuses for pending, not asked, order detail and "as sent before". With no value, they replace nothing. */
const NO_UPDATE = new Set(["I", "N", "O", "U", "V", "B"]);

/**
 * Reads a status from its letter or its word. Some senders spell it out, and `CANCELLED` must not be read by
 * its first letter.
 */
const statusIn = (table: ReadonlyMap<string, Status>, text: string): Status | undefined =>
  text.length > 1 ? statusNamed(text) : table.get(text.toUpperCase());

const UNKNOWN_STATUS: Refusal = {
  code: "unsupported",
  message:
    "The status in OBX-11 or OBR-25 is not a known spelling of preliminary, final, corrected or cancelled",
};

const LONGEST_KEY = 160;

/** The fields that each result inherits from its order. */
interface OrderContext extends Pick<ResultFinding, "time" | "issued"> {
  readonly key: string | null;
  /** Undefined where OBR-25 is filled and unknown. */
  readonly status: Status | undefined;
  /** OBR-7, or empty. */
  readonly observed: string;
  readonly segments: OrderedFinding["segments"];
}

function entityIdentifier(segment: Segment | undefined, field: number): string[] | undefined {
  const value = segment?.get(field);
  return value ? [value, segment!.get(field, 2)] : undefined;
}

/** Joins parts into an identifier. A long one is hashed, so that it stays within the limit and is cheap to store. */
export function keyOf(parts: string[]): string {
  const key = JSON.stringify(parts);
  return key.length <= LONGEST_KEY ? key : createHash("sha256").update(key).digest("base64url");
}

function contextOf({ request, control, specimen }: Hl7Order): OrderContext {
  // The filler's order number comes first, since all specimens of a standing order share the placer's number.
  const number =
    entityIdentifier(request, 3) ??
    entityIdentifier(control, 3) ??
    entityIdentifier(request, 2) ??
    entityIdentifier(control, 2);
  const issued = request?.time(22) || null;
  const observed = request?.time(7) ?? "";
  return {
    key: number ? keyOf([...number, request?.get(4) ?? ""]) : null,
    status: request?.get(25) ? statusIn(ORDER_STATUS, request.get(25)) : "final",
    observed,
    time: observed || specimen?.time(17) || issued,
    issued,
    segments: [request, control, specimen],
  };
}

/** A result's identifier within its order. With no order number, OBX-4 still tells apart the results of one time. */
function idsUnder({ key }: OrderContext, code: string, subId: string, time: ResultFinding["time"]): string[] {
  if (key !== null) return [key + keyOf([code, subId])];
  return subId && typeof time === "string" ? [keyOf([code, subId, time])] : [];
}

/** A result's status. Undefined for an unknown word, which may be the sender's way to say that the result is wrong. */
function statusOf(order: OrderContext, obx: Segment): Status | undefined {
  const word = obx.get(11).toUpperCase();
  if (obx.raw(5) === EXPLICIT_NULL) return "withdrawn";
  return word === "" || word === "N" || word === "O" ? order.status : statusIn(RESULT_STATUS, word);
}

function readResult(order: OrderContext, obx: Segment): OrderedFinding[] {
  const reading = readReading(obx);
  const letter = obx.get(11).toUpperCase();
  if (reading.value === null && NO_UPDATE.has(letter)) return [];
  const instance = entityIdentifier(obx, 21);
  const code = reading.codes[0] ?? "";
  const [status, ownTime] = [statusOf(order, obx), obx.time(14)];
  const time = ownTime || order.time;
  // A withdrawal with no time of its own applies to the order's whole series of results.
  const mayBeSeries = !instance && (ownTime || (order.observed && status !== "withdrawn"));
  const finding: ResultFinding = {
    time,
    issued: order.issued,
    ids: instance ? [keyOf([...instance, code])] : idsUnder(order, code, obx.text(4), time),
    codes: reading.codes,
    status: status ?? "final",
    readings: [reading],
    ...(mayBeSeries && { since: order.observed }),
    ...(!status && { refusal: UNKNOWN_STATUS }),
  };
  return [{ finding, segments: [obx, ...order.segments] }];
}

function readOrder(order: Hl7Order): OrderedFinding[] {
  const context = contextOf(order);
  const { time, issued, status, segments } = context;
  if (order.results.length > 0 || status !== "withdrawn")
    return order.results.flatMap((obx) => readResult(context, obx));
  // A cancelled order with no OBX names no result, unless the order is for a single test.
  const codes = readCodes(order.request!, 4);
  return [
    {
      finding: {
        time,
        issued,
        ids: idsUnder(context, codes[0] ?? "", "", time),
        codes,
        status,
        readings: [],
      },
      segments,
    },
  ];
}

/** The results of one patient in one message. Of several changes to one result, the last stands. */
export function readResults(orders: readonly Hl7Order[]): OrderedFinding[] {
  const last = new Map<unknown, OrderedFinding>();
  for (const found of orders.flatMap(readOrder)) {
    const { ids, codes, time, status, readings, refusal } = found.finding;
    const isEmpty =
      refusal || (readings[0]?.value === null && status !== "withdrawn" && status !== "corrected");
    const key = isEmpty ? found : JSON.stringify([ids[0] ?? codes[0], time]);
    const earlier = last.get(key)?.finding.status;
    if (status !== "preliminary" || !earlier || earlier === "preliminary") last.set(key, found);
  }
  return [...last.values()];
}
