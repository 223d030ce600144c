import { Unusable } from "../../facts/dead-letter.js";

import { decodeText } from "./charset.js";
import { type Delimiters, Segment } from "./segment.js";

/** An OBR with what belongs to it. Results that come before any OBR, as in an ADT, have no `request`. */
export interface Hl7Order {
  readonly request: Segment | undefined;
  readonly control: Segment | undefined;
  specimen: Segment | undefined;
  readonly results: Segment[];
}

/** A PID segment and the segments up to the next PID. */
export interface PatientGroup {
  /** The first segment of each name. */
  readonly segments: Map<string, Segment>;
  readonly priorIdentities: Segment[];
  /** DG1 and PR1. */
  readonly codedEvents: Segment[];
  readonly orders: Hl7Order[];
}

export interface Hl7Message {
  /** Such as ADT. Empty where MSH-9 has none. */
  readonly type: string;
  /** Such as A01. */
  readonly trigger: string;
  readonly header: Segment;
  readonly event: Segment | undefined;
  readonly groups: PatientGroup[];
}

const SEGMENT_NAME = /^[A-Z][A-Z\d]{2}$/;
const SHORTEST_HEADER = 9;

function readDelimiters(header: string): Delimiters {
  if (!/^MSH[^\w\s]/.test(header))
    throw new Unusable("malformed", "An HL7 message must start with an MSH segment");
  const field = header[3]!;
  const fields = header.split(field, 18);
  const encoding = fields[1]!;
  if (fields.length < SHORTEST_HEADER || !/^[^\w\s]{1,6}$/.test(encoding)) {
    throw new Unusable("malformed", "The MSH segment is cut short, or MSH-2 does not hold the delimiters");
  }
  // Repeated characters are dropped, because senders that escape their strings twice double the backslash.
  const [component = "", repetition = "", mark = "", subcomponent = "", truncation = "#"] = new Set(encoding);
  const charsets = fields[17]?.split(repetition || field) ?? [];
  return { field, component, repetition, escape: mark, subcomponent, truncation, charsets };
}

/** Rejoins a segment that a line break in a text field has cut in two, which would otherwise lose its status. */
function rejoin(lines: string[], separator: string): string[] {
  const segments: string[] = [];
  for (const line of lines) {
    const end = line.indexOf(separator);
    if (SEGMENT_NAME.test(end < 0 ? line : line.slice(0, end))) segments.push(line);
    else if (end >= 0) segments[segments.length - 1] += `\n${line}`;
  }
  return segments;
}

function groupByPatient(segments: Segment[], specimenLeads: boolean): PatientGroup[] {
  const groups: PatientGroup[] = [];
  let control: Segment | undefined;
  let specimen: Segment | undefined;
  for (const segment of segments) {
    const { name } = segment;
    if (name === "PID" || groups.length === 0) {
      groups.push({ segments: new Map(), priorIdentities: [], codedEvents: [], orders: [] });
      control = specimen = undefined;
    }
    const { orders, priorIdentities, codedEvents, segments: firsts } = groups.at(-1)!;
    if (!firsts.has(name)) firsts.set(name, segment);
    if (name === "MRG") priorIdentities.push(segment);
    else if (name === "DG1" || name === "PR1") codedEvents.push(segment);
    else if (name === "ORC") control = segment;
    else if (name === "SPM" && specimenLeads) specimen = segment;
    else if (name === "SPM" && orders.length > 0) orders.at(-1)!.specimen ??= segment;
    else if (name === "OBR") {
      orders.push({ request: segment, control: specimenLeads ? undefined : control, specimen, results: [] });
      control = undefined;
    } else if (name === "OBX") {
      if (orders.length === 0) orders.push({ request: undefined, control, specimen, results: [] });
      orders.at(-1)!.results.push(segment);
    }
  }
  return groups.filter(({ segments: firsts }) => firsts.has("PID") || firsts.has("OBX"));
}

/** Parses one message as the splitter gives it. */
export function parseMessage(bytes: Buffer): Hl7Message {
  const delimiters = readDelimiters(bytes.toString("latin1", 0, bytes.indexOf("\r")));
  const lines = decodeText(bytes, delimiters.charsets).split("\r");
  const [header, ...segments] = rejoin(lines, delimiters.field).map((line) => new Segment(line, delimiters));
  if (header?.name !== "MSH") throw new Unusable("malformed", "MSH-1, the field separator, is not ASCII");
  const event = segments.find(({ name }) => name === "EVN");
  // Some senders write the structure's name, ADT_A40, and version 2.1 has the trigger in EVN-1 alone.
  const [type = "", joined] = header.get(9).toUpperCase().split("_");
  const trigger = (header.get(9, 2) || event?.get(1) || joined || "").toUpperCase();
  // OUL puts the specimen before its orders, and each ORC after its OBR.
  const groups = groupByPatient(segments, type === "OUL");
  return { type, trigger, header, event, groups };
}
