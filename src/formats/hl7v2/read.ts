import { Unusable } from "../../facts/dead-letter.js";
import { LIMITS } from "../../limits.js";
import { type ReadOptions, type Sending, type Statement, sexSpellings } from "../statement.js";
import { withoutUtf16 } from "./charset.js";
import { fieldAt } from "./field-path.js";
import { type Identifier, patientIdentifier, priorIdentifier } from "./identity.js";
import { type Message, type PatientGroup, parseMessage } from "./message.js";
import { type OrderedFinding, readResults } from "./results.js";
import type { Segment } from "./segment.js";
import { type Hl7Piece, Hl7Splitter } from "./split.js";
import { readVisitEvents } from "./visit.js";

const MESSAGE_TYPES = new Set(["ORU", "OUL", "ADT"]);
/** A40, its forerunners, and the changes of identifier A46 and A47. Others move accounts and visits. */
const MERGES = new Set(["A40", "A18", "A30", "A34", "A36", "A39", "A46", "A47"]);
const DELETE_PERSON = "A29";
const CHUNK_BYTES = 64 * 1024;

function sendingOf(header: Segment): Sending {
  const sent = header.get(7);
  const [, sign, hours, minutes] = /^[\d.]{8,}([+-])(\d\d):?(\d\d)$/.exec(sent) ?? [];
  const offsetMinutes = Number(`${sign}1`) * (Number(hours) * 60 + Number(minutes));
  return { ...(sent && { sent }), ...(sign && { offsetMinutes }) };
}

function readMerges(group: PatientGroup, survivor: Identifier, options: ReadOptions): Statement[] {
  const priors = group.priorIdentities.flatMap(
    (mrg) => priorIdentifier(mrg, survivor, options.source.identifier) ?? [],
  );
  if (priors.length === 0) {
    return [{ kind: "unusable", code: "no_patient", message: "The merge has no prior identifier in MRG-1" }];
  }
  return priors
    .filter(({ value }) => value !== survivor.value)
    .map(({ value }) => ({ kind: "merge", patient: value, survivor: survivor.value }));
}

function readGroup({ header, event }: Message, group: PatientGroup, options: ReadOptions): Statement[] {
  const { source, splitFields } = options;
  const pid = group.segments.get("PID");
  const identifier = pid && patientIdentifier(pid, source.identifier);
  if (!identifier) {
    const message = pid
      ? "PID-3 holds no patient identifier"
      : "Results come with no PID segment before them";
    return [{ kind: "unusable", code: "no_patient", message }];
  }
  const patient = identifier.value;
  const sending = sendingOf(header);
  const trigger =
    header.get(9).toUpperCase() === "ADT" ? (header.get(9, 2) || event?.get(1) || "").toUpperCase() : "";
  if (trigger === DELETE_PERSON) return [{ kind: "erasure", patient, ...sending }];

  // A result never borrows a field from another order's segments.
  const lookUp = (path: string, own: OrderedFinding["segments"]): string | null =>
    fieldAt(path, (name) => {
      const nearest = [...own, header, event].find((segment) => segment?.name === name);
      return (
        nearest ?? (own.length > 0 && /^(OB[RX]|ORC|SPM)$/.test(name) ? undefined : group.segments.get(name))
      );
    });
  const labelsOf = (own: OrderedFinding["segments"]): Record<string, string> =>
    Object.fromEntries(splitFields.map((path) => [path, lookUp(path, own)]).filter(([, value]) => value));

  const statements = MERGES.has(trigger) ? readMerges(group, identifier, options) : [];
  const [birthDate, sex] = [pid.get(7) || null, sexSpellings(pid.get(8))];
  if (birthDate || sex.length > 0) {
    statements.push({
      kind: "demographics",
      patient,
      labels: labelsOf([]),
      issued: null,
      ...sending,
      birthDate,
      sex,
    });
  }
  const events = readVisitEvents(trigger, group.segments.get("PV1")).map((finding) => ({
    finding,
    segments: [],
  }));
  const messageTime = event?.get(6) || event?.get(2) || sending.sent || null;
  for (const { finding, segments } of [...events, ...readResults(group.orders)]) {
    const encounter = source.fields.encounter ? lookUp(source.fields.encounter, segments) : null;
    const time = finding.time ?? messageTime;
    statements.push({
      kind: "result",
      patient,
      encounter,
      labels: labelsOf(segments),
      ...finding,
      time,
      ...sending,
    });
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
  // Some senders write the structure's name, ORU_R01, in place of the type.
  const type = /^[A-Z]{3}(?=$|_)/.exec(message.header.get(9).toUpperCase())?.[0];
  if (!type) throw new Unusable("malformed", "MSH-9 holds no message type");
  if (!MESSAGE_TYPES.has(type)) {
    throw new Unusable("unsupported", "MSH-9 names a type of message other than ORU, OUL and ADT");
  }
  if (message.groups.length === 0) throw new Unusable("no_patient", "The message has no PID segment");
  return message.groups.flatMap((group) => readGroup(message, group, options));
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

/** Reads one HL7 v2 message, or a batch of them, in which a bad message costs only itself. */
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
