import type { Status } from "../../facts/fact.js";
import type { Finding } from "../statement.js";
import type { Order } from "./message.js";
import { EXPLICIT_NULL, type Segment } from "./segment.js";
import { readCodes, readReading } from "./value.js";

export interface OrderedFinding {
  readonly finding: Finding;
  /** The segments that are its own, as against the patient's. */
  readonly segments: readonly (Segment | undefined)[];
}

const statuses = (letters: Record<Status, string>): Map<string, Status> =>
  new Map(Object.entries(letters).flatMap(([status, all]) => [...all].map((one) => [one, status as Status])));

/** Tables 0085 (OBX-11) and 0123 (OBR-25), which give the same letters different meanings. */
const RESULT_STATUS = statuses({ preliminary: "PRSI", final: "FUV", corrected: "CAB", withdrawn: "DWX" });
const ORDER_STATUS = statuses({ preliminary: "PRAIS", final: "F", corrected: "CM", withdrawn: "X" });
/** Pending, not asked, order detail, and three ways to say "as sent before". Empty, they replace nothing. */
const NO_NEWS = new Set(["I", "N", "O", "U", "V", "B"]);

function statusOf(obx: Segment, request: Segment | undefined): Status {
  if (obx.raw(5) === EXPLICIT_NULL) return "withdrawn";
  const ordered = ORDER_STATUS.get(request?.get(25).toUpperCase() ?? "");
  return RESULT_STATUS.get(obx.get(11).toUpperCase()) ?? ordered ?? "final";
}

function entityIdentifier(segment: Segment | undefined, field: number): string[] | undefined {
  const value = segment?.get(field);
  return value ? [value, segment!.get(field, 2)] : undefined;
}

/** The filler's number comes first: all the specimens of a standing order share the placer's. */
function orderedId({ request, control }: Order, code: string, subId: string): string | null {
  const number =
    entityIdentifier(request, 3) ??
    entityIdentifier(control, 3) ??
    entityIdentifier(request, 2) ??
    entityIdentifier(control, 2);
  return number ? JSON.stringify([...number, request?.get(4) ?? "", code, subId]) : null;
}

function timesOf({ request, specimen }: Order, obx: Segment | undefined): Pick<Finding, "time" | "issued"> {
  const issued = request?.get(22) || null;
  return { time: obx?.get(14) || request?.get(7) || specimen?.get(17, 1, 1) || issued, issued };
}

function readResult(order: Order, obx: Segment): OrderedFinding[] {
  const reading = readReading(obx);
  if (reading.value === null && NO_NEWS.has(obx.get(11).toUpperCase())) return [];
  const instance = entityIdentifier(obx, 21);
  const code = reading.codes[0] ?? "";
  const id = instance ? JSON.stringify([...instance, code]) : orderedId(order, code, obx.text(4));
  const status = statusOf(obx, order.request);
  const finding = {
    ...timesOf(order, obx),
    ids: id ? [id] : [],
    codes: reading.codes,
    status,
    readings: [reading],
  };
  return [{ finding, segments: [obx, order.request, order.control, order.specimen] }];
}

/** A cancelled order with no OBX names no result, unless the order is for a single test. */
function readCancellation(order: Order): OrderedFinding[] {
  const { request, control, results } = order;
  if (results.length > 0 || request?.get(25).toUpperCase() !== "X") return [];
  const codes = readCodes(request, 4);
  const id = orderedId(order, codes[0] ?? "", "");
  const finding: Finding = {
    ...timesOf(order, undefined),
    ids: id ? [id] : [],
    codes,
    status: "withdrawn",
    readings: [],
  };
  return [{ finding, segments: [request, control] }];
}

/** One test at several times in one message is a series, not versions of one result. */
function keepSeriesApart(found: OrderedFinding[]): OrderedFinding[] {
  const timesById = new Map<string | undefined, Set<Finding["time"]>>();
  for (const { finding } of found) {
    if (finding.status === "withdrawn") continue;
    const [id] = finding.ids;
    timesById.set(id, (timesById.get(id) ?? new Set()).add(finding.time));
  }
  return found.map(({ finding, segments }) => {
    const isSeries = (timesById.get(finding.ids[0])?.size ?? 0) > 1;
    const ids = isSeries ? finding.ids.map((id) => `${id}@${finding.time}`) : finding.ids;
    return { finding: { ...finding, ids }, segments };
  });
}

/** The results of one patient in one message. */
export function readResults(orders: readonly Order[]): OrderedFinding[] {
  return keepSeriesApart(
    orders.flatMap((order) => [
      ...readCancellation(order),
      ...order.results.flatMap((obx) => readResult(order, obx)),
    ]),
  );
}
