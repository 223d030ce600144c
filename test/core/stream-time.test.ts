import { expect, it } from "vitest";
import { Schedule } from "../../src/core/training/schedule.js";
import { SETTLE_MS, StreamTime } from "../../src/core/windows/stream-time.js";

function twoPartitions() {
  const clock = new StreamTime();
  return (at, partition, time, caughtUp) => {
    clock.report({ at, sourcePartitions: 2, partitions: [{ topic: "feed", partition, time, caughtUp }] });
    return clock.time;
  };
}

it("follows the slowest partition that has a backlog, however long it takes", () => {
  const report = twoPartitions();
  expect(report(0, 0, 900, true)).toBe(-Infinity);
  expect(report(0, 1, 100, false)).toBe(100);
  expect(report(100 * SETTLE_MS, 1, 200, false)).toBe(200);
});

it("passes an idle partition only once it has stayed empty for a while", () => {
  const report = twoPartitions();
  report(0, 1, null, true);
  expect(report(10, 0, 900, true)).toBe(-Infinity);
  expect(report(SETTLE_MS, 1, null, true)).toBe(-Infinity);
  expect(report(SETTLE_MS + 10, 1, null, true)).toBe(900);
});

it("never goes back", () => {
  const report = twoPartitions();
  report(0, 0, 500, false);
  report(0, 1, 500, false);
  expect(report(1, 1, 100, false)).toBe(500);
});

it("is not held by partitions that are gone, as when a topic is made again with fewer", () => {
  const clock = new StreamTime();
  const report = (sourcePartitions, numbers, time) => {
    const partitions = numbers.map((partition) => ({ topic: "feed", partition, time, caughtUp: false }));
    clock.report({ at: time, sourcePartitions, partitions });
    return clock.time;
  };
  expect(report(4, [0, 1, 2, 3], 100)).toBe(100);
  expect(report(2, [0], 900)).toBe(100);
  expect(report(2, [1], 800)).toBe(800);
  expect(clock.takeChange().partitions).toHaveLength(2);
});

it("is not held by a removed source whose last report is read after the restart", () => {
  const clock = new StreamTime();
  const partition = (topic, time) => ({ topic, partition: 0, time, caughtUp: true });
  clock.report({ at: 0, sourcePartitions: 2, partitions: [partition("kept", 100), partition("old", 100)] });
  clock.report({ at: 1, sourcePartitions: 1, partitions: [partition("kept", 900)] });
  expect(clock.time).toBe(900);
});

it("skips missed ticks, and survives a clock that is set back", () => {
  const schedule = new Schedule({ every: 100 }, "UTC");
  expect([10, 99, 100, 150, 950, 960, 20, 100].map((now) => schedule.reach(now))).toEqual([
    false,
    false,
    true,
    false,
    true,
    false,
    false,
    true,
  ]);
});

it("reads a cron pattern in the configured zone", () => {
  const schedule = new Schedule({ cron: "0 6 * * *" }, "America/New_York");
  schedule.reach(Date.parse("2024-03-09T12:00:00Z"));
  expect(new Date(schedule.nextTick).toISOString()).toBe("2024-03-10T10:00:00.000Z");
});
