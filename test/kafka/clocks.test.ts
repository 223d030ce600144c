import { expect, it } from "vitest";
import { EventClock } from "../../src/core/windows/event-clock.js";
import { PartitionClock } from "../../src/kafka/ingest/partition-clock.js";

const HOUR = 3_600_000;
const DAY = 24 * HOUR;
const CONFIG = { futureTolerance: DAY };

function partitions(...days: (number | null)[]) {
  const feed = new EventClock(CONFIG);
  let next = 0;
  return days.map((day) => {
    if (day !== null) feed.resume(day * DAY);
    const clock = new PartitionClock(CONFIG, feed, day === null ? null : day * DAY);
    /** Reads a new patient on each of these days, and gives the partition's day. */
    return (seen: number[], isCaughtUp = true) => {
      for (const day of seen) clock.see(`p${next++}`, day * DAY);
      clock.settle(isCaughtUp);
      return clock.time / DAY;
    };
  });
}

const days = (from, count) => Array.from({ length: count }, (_, i) => from + i / 4);

it("is not moved by wild times that are a partition's first, or all that it has", () => {
  const [busy, lone, few, thin] = partitions(null, null, null, null);
  expect(lone([5000])).toBe(-Infinity);
  expect(busy(days(0, 41))).toBe(10);
  expect(lone([])).toBe(-Infinity);
  expect(few([5000, 5001, 5002])).toBe(-Infinity);
  expect(thin([-100, -50, 10])).toBe(10);
  expect(thin([5000])).toBe(10);
  expect(few([11])).toBe(11);
});

it("is not moved by the first message after a restart", () => {
  const [known, unknown] = partitions(10, null);
  expect(known([5000])).toBe(10);
  expect(unknown([5000])).toBe(-Infinity);
  expect(known([12])).toBe(12);
});

it("starts, and follows a jump, on the word of partitions that are each too thin for it", () => {
  const all = partitions(null, null, null);
  expect(all.map((read) => read([1])).at(-1)).toBe(1);
  for (const read of all) read(days(2, 10));
  for (const read of all) read(days(400, 9));
  expect(all.map((read) => read([]))).toEqual([402, 402, 402]);
});

it("keeps a partition that is years behind from jumping to a mistyped year that the others have passed", () => {
  const [ahead, behind] = partitions(null, null);
  expect(ahead(days(2000, 41))).toBe(2010);
  expect(behind([...days(0, 41), 1500], false)).toBe(10);
});

it("confirms a time once a second patient has reached it", () => {
  const clock = new PartitionClock(CONFIG, new EventClock(CONFIG), null);
  for (const hour of [1, 2, 3, 26]) clock.see(`p${hour}`, hour * HOUR);
  clock.settle(true);
  expect([clock.time, clock.confirmed]).toEqual([26 * HOUR, 3 * HOUR]);
});

it("confirms one patient's time where the wall clock bears it out, and not where it lies ahead", () => {
  const clock = new PartitionClock(CONFIG, new EventClock(CONFIG), null);
  for (const hour of [1, 2, 3]) clock.see(`p${hour}`, hour * HOUR);
  clock.see("p3", 5 * HOUR, 5 * HOUR + 1000);
  clock.see("p3", 28 * HOUR, 5 * HOUR + 2000);
  clock.settle(true);
  expect(clock.confirmed).toBe(5 * HOUR);
});
