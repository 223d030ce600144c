import { afterEach, beforeEach, expect, it, vi } from "vitest";
import { EventClock } from "../../src/core/windows/event-clock.js";
import { StreamTime } from "../../src/core/windows/stream-time.js";
import { Cursor } from "../../src/kafka/client/consume/cursor.js";
import { PartitionWatermarks } from "../../src/kafka/ingest/watermarks.js";

const CONFIG = { futureTolerance: null };
const STEP_MS = 500;

beforeEach(() => void vi.useFakeTimers({ now: 1e12 }));
afterEach(() => void vi.useRealTimers());

function holdingTwoOf(sourcePartitions) {
  const positions = [0, 1].map((partition) => ({ topic: "in", partition, offset: 0, time: 0 }));
  const cursors = positions.map((position) => new Cursor(position));
  return new PartitionWatermarks(CONFIG, new EventClock(CONFIG), cursors, positions, sourcePartitions);
}

/** A busy partition, whose event time is the count of steps, beside one that stays empty. */
function twoPartitions() {
  const watermarks = holdingTwoOf(2);
  const [busy, empty] = watermarks.all;
  const streamTime = new StreamTime();
  let step = 0;
  return (steps, other = "empty") =>
    Array.from({ length: steps }, () => {
      vi.advanceTimersByTime(STEP_MS);
      const toItsEnd = { messages: [{}], offset: 0, end: 0, stableEnd: 0, askedAt: Date.now() };
      busy.clock.see("p", ++step);
      watermarks.advance(busy, toItsEnd, 1);
      if (other === "away") empty.cursor.failedAt = Date.now();
      if (other === "empty") watermarks.advance(empty, { ...toItsEnd, messages: [] }, 0);
      streamTime.report(watermarks.takeReport(Date.now()));
      return streamTime.time;
    });
}

it("gives producers two seconds to find a partition that was away, before time passes it", () => {
  const run = twoPartitions();
  expect(run(10).at(-1)).toBe(6);
  expect(new Set(run(20, "away"))).toEqual(new Set([6]));
  expect(run(5)).toEqual([6, 6, 6, 30, 31]);
});

it("lets time pass an empty partition after the clock was set back", () => {
  const run = twoPartitions();
  vi.setSystemTime(1e12 - 3_600_000);
  expect(run(10).at(-1)).toBe(6);
});

it("does not pass a silent node's partition because another partition was last looked at long ago", () => {
  const watermarks = holdingTwoOf(3);
  const [stale, busy] = watermarks.all;
  const look = (mark) => {
    vi.advanceTimersByTime(3000);
    watermarks.advance(mark, { messages: [{}], offset: 0, end: 0, stableEnd: 0, askedAt: Date.now() }, 1);
  };
  const streamTime = new StreamTime();
  stale.clock.see("p", 50);
  look(stale);
  look(busy);
  const silent = { topic: "in", partition: 2, time: 10, caughtUp: true };
  streamTime.report({ at: Date.now(), sourcePartitions: 3, partitions: [silent] });
  busy.clock.see("q", 100);
  look(busy);
  streamTime.report(watermarks.takeReport(Date.now()));
  expect(streamTime.time).toBe(10);
});

it("passes an empty partition only as far as the others had come before it was last looked at", () => {
  const run = twoPartitions();
  expect(run(10).at(-1)).toBe(6);
  expect(new Set(run(20, "unread"))).toEqual(new Set([6]));
});

it.each([
  ["in step with the feed", -9, 1, 4],
  ["far ahead of the feed", -99, 23, 3],
  ["ahead of the wall clock", -3.5, 1, 3],
])("confirms a quiet feed's last time, or not, where it is %s", (_, startHour, lead, confirmedHour) => {
  const [guarded, HOUR] = [{ futureTolerance: 86_400_000 }, 3_600_000];
  const position = { topic: "in", partition: 0, offset: 0, time: null };
  const watermarks = new PartitionWatermarks(
    guarded,
    new EventClock(guarded),
    [new Cursor(position)],
    [position],
    1,
  );
  const [only] = watermarks.all;
  vi.advanceTimersByTime(4 * STEP_MS);
  const start = Date.now() + startHour * HOUR;
  for (const hour of [-2, -1, 0, 1, 2, 3, 3 + lead]) {
    only.clock.see(`p${hour}`, start + hour * HOUR);
    watermarks.advance(only, { messages: [{}], offset: 0, end: 0, stableEnd: 0, askedAt: Date.now() }, 1);
  }
  const confirmed = () => (watermarks.takeReport(Date.now()).partitions[0].confirmed - start) / HOUR;
  expect(confirmed()).toBe(3);
  vi.advanceTimersByTime(3 * STEP_MS);
  expect(confirmed()).toBe(confirmedHour);
});
