import { Unusable } from "../../facts/dead-letter.js";
import { LIMITS } from "../../limits.js";
import { type MessageTimestamp, type ReadOptions, type Statement, sexSpellings } from "../statement.js";
import { withoutUtf16 } from "./charset.js";
import { readCodedEvent, readDeath } from "./events.js";
import { fieldAt, labelsAt } from "./field-path.js";
import {
  assigningAuthority,
  type Identifier,
  patientIdentifier,
  priorIdentifiers,
  retiredAmong,
} from "./identity.js";
import { type Hl7Message, type PatientGroup, parseMessage } from "./message.js";
import { readResults } from "./results.js";
import type { Segment } from "./segment.js";
import { type Hl7Piece, Hl7Splitter } from "./split.js";
import { priorStays, readVisitEvents } from "./visit.js";

const MESSAGE_TYPES = new Set(["ORU", "OUL", "ADT"]);
/** The triggers that merge patients: A40, its forerunners, and the changes of identifier A46 and A47. */
const MERGES = new Set(["A40", "A18", "A30", "A34", "A36", "A39", "A46", "A47"]);
const DELETE_PERSON = "A29";
const NOT_PRODUCTION: Statement = {
  kind: "warning",
  message:
    "MSH-11 marks some messages as training or debugging. They are read like any other, so keep them out of a real feed",
};
const CHUNK_BYTES = 64 * 1024;

function timestampOf(header: Segment): MessageTimestamp {
  const sent = header.get(7);
  const [, sign, hours, minutes] = /^[\d.]{8,}([+-])(\d\d):?(\d\d)$/.exec(sent) ?? [];
  const offsetMinutes = Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes));
  return { ...(sent && { sent }), ...(sign && { offsetMinutes }) };
}

function readMerges(group: PatientGroup, survivor: Identifier, options: ReadOptions): Statement[] {
  const listed = group.priorIdentities.map(priorIdentifiers).filter((identifiers) => identifiers.length > 0);
  if (listed.length === 0) {
    return [{ kind: "unusable", code: "no_patient", message: "The merge has no prior identifier in MRG-1" }];
  }
  const kind = options.source.sharedNumbers ? { ...survivor, authorities: [] } : survivor;
  return listed.flatMap((identifiers): Statement[] => {
    const retired = retiredAmong(identifiers, kind);
    if (!retired) {
      const message = "MRG-1 has no identifier of the type and assigning authority that the patient goes by";
      return [{ kind: "unusable", code: "no_patient", message }];
    }
    if (retired.value === survivor.value) return [];
    const { authority } = { ...assigningAuthority(retired), ...assigningAuthority(survivor) };
    const both = authority ? { authority, survivorAuthority: authority } : {};
    return [{ kind: "merge", patient: retired.value, survivor: survivor.value, ...both }];
  });
}

function readGroup(message: Hl7Message, group: PatientGroup, options: ReadOptions): Statement[] {
  const { header, event, trigger } = message;
  const { source, splitFields } = options;
  const pid = group.segments.get("PID");
  const identifier = pid && patientIdentifier(pid, source.identifier);
  if (!identifier) {
    const cause = pid ? "PID-3 holds no patient identifier" : "Results come with no PID segment before them";
    return [{ kind: "unusable", code: "no_patient", message: cause }];
  }
  const timestamp = timestampOf(header);
  const subject = { patient: identifier.value, ...assigningAuthority(identifier), ...timestamp };
  if (trigger === DELETE_PERSON) return [{ kind: "erasure", ...subject }];

  const statements = MERGES.has(trigger) ? readMerges(group, identifier, options) : [];
  const whole = { message, group, own: [] };
  const stay = fieldAt(source.fields.encounter, whole);
  for (const prior of priorStays(trigger, group.priorIdentities, source.fields.encounter)) {
    if (stay !== null) statements.push({ kind: "stayJoin", ...subject, encounter: stay, prior });
  }
  const [birthDate, sex] = [pid.get(7) || null, sexSpellings(pid.get(8))];
  if (birthDate || sex.length > 0) {
    const labels = labelsAt(splitFields, whole);
    statements.push({ kind: "demographics", ...subject, labels, issued: null, birthDate, sex });
  }
  // Every later message repeats a death, under whichever visit it is about, so a death has no stay.
  for (const death of readDeath(pid, identifier.value, message.type === "ADT")) {
    statements.push({
      kind: "result",
      ...subject,
      ...death,
      encounter: null,
      labels: labelsAt(splitFields, whole),
    });
  }
  const messageTime = event?.time(6) || event?.time(2) || header.time(7) || null;
  const found = [
    ...readVisitEvents(trigger, group.segments.get("PV1"), messageTime, source).map((finding) => ({
      finding,
      segments: [],
    })),
    ...group.codedEvents.flatMap((segment) => readCodedEvent(segment, messageTime, stay)),
    ...readResults(group.orders),
  ];
  for (const { finding, segments } of found) {
    const scope = { message, group, own: segments };
    const [encounter, labels] = [fieldAt(source.fields.encounter, scope), labelsAt(splitFields, scope)];
    const time = finding.time ?? messageTime;
    statements.push({ kind: "result", ...subject, ...finding, encounter, labels, time });
  }
  return statements;
}

function readMessage({ bytes, tooLarge }: Hl7Piece, options: ReadOptions): Statement[] {
  if (tooLarge)
    throw new Unusable(
      "too_large",
      `The message has over ${LIMITS.messageBytes} bytes or ${LIMITS.arrayLength} segments`,
    );
  const message = parseMessage(bytes);
  if (!/^[A-Z][A-Z\d]{2}$/.test(message.type)) throw new Unusable("malformed", "MSH-9 holds no message type");
  if (!MESSAGE_TYPES.has(message.type)) {
    throw new Unusable("unsupported", "MSH-9 names a type of message other than ORU, OUL and ADT");
  }
  if (message.groups.length === 0) throw new Unusable("no_patient", "The message has no PID segment");
  const statements = message.groups.flatMap((group) => readGroup(message, group, options));
  return /^[TD]$/i.test(message.header.get(11)) ? [...statements, NOT_PRODUCTION] : statements;
}

function splitBatch(bytes: Buffer): Hl7Piece[] {
  const splitter = new Hl7Splitter();
  const pieces: Hl7Piece[] = [];
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) {
    if (pieces.push(...splitter.push(bytes.subarray(at, at + CHUNK_BYTES))) > LIMITS.arrayLength) {
      throw new Unusable("too_large", `The batch has more than ${LIMITS.arrayLength} messages`);
    }
  }
  return [...pieces, ...splitter.end()];
}

/** Reads one HL7 v2 message or a batch. A bad message in a batch does not affect the others. */
export function readHl7(bytes: Buffer, options: ReadOptions): Statement[] {
  const pieces = splitBatch(withoutUtf16(bytes));
  if (pieces.length === 0) throw new Unusable("malformed", "There is no HL7 message, only framing or blanks");

  if (pieces.length === 1) return readMessage(pieces[0]!, options);
  // Each dead letter carries the whole batch, so a cause is reported once.
  const causes = new Set<string>();
  return pieces.flatMap((piece, index) => {
    try {
      return readMessage(piece, options);
    } catch (error) {
      if (!(error instanceof Unusable)) throw error;
      if (causes.has(error.message)) return [];
      causes.add(error.message);
      return {
        kind: "unusable",
        code: error.code,
        message: `Message ${index + 1} of the batch: ${error.message}`,
      };
    }
  });
}
