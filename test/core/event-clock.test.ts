import { expect, it } from "vitest";
import { EventClock } from "../../src/core/windows/event-clock.js";
import { DAY } from "./fixtures.js";

const days = (count, dayOf, name = "p") => Array.from({ length: count }, (_, i) => [`${name}${i}`, dayOf(i)]);
const daily = days(200, (i) => i);
const slips = days(5, (i) => 3650 + i, "slip");

function dayAfter(sightings, futureTolerance = DAY) {
  const clock = new EventClock({ futureTolerance });
  for (const [patient, day] of sightings) clock.see(patient, day * DAY);
  clock.settle();
  return clock.time / DAY;
}

it.each([
  ["follows a feed with no lag", daily, 199],
  ["ignores slips at the end, where a sorted file has them", [...daily, ...slips], 199],
  ["ignores slips at the start", [...slips, ...daily], 199],
  ["ignores slips on the way", daily.flatMap((one, i) => (i % 9 ? [one] : [one, [`s${i}`, 365 + i]])), 199],
  [
    "ignores one patient with many wrong facts",
    [...daily, ...days(500, (i) => 900 + i).map(([, d]) => ["x", d])],
    199,
  ],
  ["does not leap to an old slip as it nears it", [["slip", 365], ...days(350, (i) => i)], 349],
  ["gets over a slip into the past", [["slip", -3650], ...daily], 199],
  ["jumps with the feed", [...daily, ...days(20, (i) => 400 + i, "q")], 419],
  [
    "jumps with the feed, and not with its slips",
    [...daily, ...slips, ...days(20, (i) => 400 + i, "q")],
    419,
  ],
  ["follows a feed of a patient every other month", days(12, (i) => 60 * i), 660],
  ["reaches the end of a backlog in no order", days(700, (i) => ((i * 337) % 700) * 3), 2097],
  ["does not start on one patient's word", slips.slice(0, 1), -Infinity],
])("%s", (_, sightings, expected) => {
  expect(dayAfter(sightings)).toBe(expected);
});

it("takes every time with futureTolerance off", () => {
  expect(dayAfter([...daily, ...slips], null)).toBe(3654);
});

it("is not moved by a slip that comes first after a restart", () => {
  const clock = new EventClock({ futureTolerance: DAY });
  clock.resume(DAY);
  clock.see("slip", 400 * DAY);
  clock.settle();
  expect(clock.time).toBe(DAY);
});

it("follows thirty patients over a pause after seven hundred", () => {
  expect(dayAfter([...days(700, (i) => i / 10), ...days(30, (i) => 130 + i, "q")])).toBe(159);
});

it.each([
  [49, 9],
  [50, 400],
])("asks the same quorum of a feed too busy to remember everyone: %i patients bring day %i", (count, day) => {
  const busy = days(50_000, (i) => Math.floor(i / 5000));
  expect(dayAfter([...busy, ...days(count, () => 400, "q")])).toBe(day);
});
