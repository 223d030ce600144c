import { createHash } from "node:crypto";
import type { Status } from "../../facts/fact.js";
import type { Finding } from "../statement.js";
import { statusNamed } from "../values/status.js";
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

/** Some senders spell a status out, and `CANCELLED` must not pass for final. */
const statusIn = (table: ReadonlyMap<string, Status>, text: string): Status | undefined =>
  text.length > 1 ? statusNamed(text) : table.get(text.toUpperCase());

const LONGEST_KEY = 160;

/** What an order gives to each of its results. */
interface OrderContext extends Pick<Finding, "time" | "issued"> {
  readonly key: string | null;
  readonly status: Status | undefined;
  readonly segments: OrderedFinding["segments"];
}

function entityIdentifier(segment: Segment | undefined, field: number): string[] | undefined {
  const value = segment?.get(field);
  return value ? [value, segment!.get(field, 2)] : undefined;
}

/** Long parts are hashed, so that an order's key fits in an identifier and costs each result little. */
function keyOf(parts: string[]): string {
  const key = JSON.stringify(parts);
  return key.length <= LONGEST_KEY ? key : createHash("sha256").update(key).digest("base64url");
}

function contextOf({ request, control, specimen }: Order): OrderContext {
  // The filler's number comes first: all the specimens of a standing order share the placer's.
  const number =
    entityIdentifier(request, 3) ??
    entityIdentifier(control, 3) ??
    entityIdentifier(request, 2) ??
    entityIdentifier(control, 2);
  const issued = request?.get(22) || null;
  return {
    key: number ? keyOf([...number, request?.get(4) ?? ""]) : null,
    status: statusIn(ORDER_STATUS, request?.get(25) ?? ""),
    time: request?.get(7) || specimen?.get(17, 1, 1) || issued,
    issued,
    segments: [request, control, specimen],
  };
}

const idsUnder = ({ key }: OrderContext, code: string, subId: string): string[] =>
  key === null ? [] : [key + keyOf([code, subId])];

function readResult(order: OrderContext, obx: Segment): OrderedFinding[] {
  const reading = readReading(obx);
  const letter = obx.get(11).toUpperCase();
  if (reading.value === null && NO_NEWS.has(letter)) return [];
  const instance = entityIdentifier(obx, 21);
  const code = reading.codes[0] ?? "";
  const finding: Finding = {
    time: obx.get(14) || order.time,
    issued: order.issued,
    ids: instance ? [keyOf([...instance, code])] : idsUnder(order, code, obx.text(4)),
    codes: reading.codes,
    status:
      obx.raw(5) === EXPLICIT_NULL
        ? "withdrawn"
        : (statusIn(RESULT_STATUS, letter) ?? order.status ?? "final"),
    readings: [reading],
  };
  return [{ finding, segments: [obx, ...order.segments] }];
}

function readOrder(order: Order): OrderedFinding[] {
  const context = contextOf(order);
  const { time, issued, status, segments } = context;
  if (order.results.length > 0 || status !== "withdrawn")
    return order.results.flatMap((obx) => readResult(context, obx));
  // A cancelled order with no OBX names no result, unless the order is for a single test.
  const codes = readCodes(order.request!, 4);
  return [
    {
      finding: { time, issued, ids: idsUnder(context, codes[0] ?? "", ""), codes, status, readings: [] },
      segments,
    },
  ];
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
  return keepSeriesApart(orders.flatMap(readOrder));
}
