import { DEATH, eventFinding, type ResultFinding } from "../statement.js";
import { keyOf, type OrderedFinding } from "./results.js";
import { EXPLICIT_NULL, type Segment } from "./segment.js";
import { readCodes } from "./value.js";

/** The fields of DG1 and PR1. */
const LAYOUTS: Readonly<Record<string, { time: number; identifier: number; action: number }>> = {
  DG1: { time: 5, identifier: 20, action: 21 },
  PR1: { time: 5, identifier: 19, action: 20 },
};

/** Reads a DG1 or PR1. `stay` is part of its identifier, since several stays may list one code with the same date. */
export function readCodedEvent(
  segment: Segment,
  eventTime: string | null,
  stay: string | null,
): OrderedFinding[] {
  const layout = LAYOUTS[segment.name]!;
  const codes = readCodes(segment, 3);
  if (codes.length === 0) return [];
  const [own, identifier] = [segment.time(layout.time), segment.get(layout.identifier)];
  const time = own || eventTime;
  const name = identifier ? [identifier, segment.get(layout.identifier, 2)] : stay && own && [codes[0]!, own];
  const event = eventFinding(
    codes,
    time,
    name ? [keyOf([segment.name, stay ?? "", ...name])] : [],
    segment.get(3, 2) || segment.get(4),
  );
  // A diagnosis is often dated at the admission, and first sent at the discharge.
  const finding = { ...event, recorded: eventTime };
  if (segment.get(layout.action).toUpperCase() !== "D") return [{ finding, segments: [] }];
  const effect = identifier || own ? {} : ({ effect: "amendsLatest" } as const);
  return [{ finding: { ...finding, status: "withdrawn", ...effect }, segments: [] }];
}

/**
 * Reads PID-29 and PID-30. Only an ADT message may withdraw a death, since a laboratory's copy of the
 * patient may be out of date.
 */
export function readDeath(pid: Segment, patient: string, isRegistration: boolean): ResultFinding[] {
  const [time, indicator] = [pid.time(29), pid.get(30).toUpperCase()];
  const death = eventFinding([DEATH], time || null, [keyOf([DEATH, patient])]);
  if (time && indicator !== "N") return [death];
  if (indicator === "Y") {
    return [
      {
        ...death,
        refusal: { code: "no_time", message: "PID-30 says that the patient has died, and PID-29 not when" },
      },
    ];
  }
  const isDenied = indicator === "N" || pid.raw(29) === EXPLICIT_NULL;
  return isRegistration && isDenied ? [{ ...death, time: null, status: "withdrawn" }] : [];
}
