import fc from "fast-check";
import { expect, test } from "vitest";
import { TimerQueue } from "../../src/core/windows/time/timer-queue.js";

const step = fc.record({
  action: fc.constantFrom("set", "set", "set", "delete", "take"),
  id: fc.nat(20).map(String),
  lag: fc.oneof(fc.constant(0), fc.nat(60)),
});

test("gives items as a sorted list would, however they were set, replaced and deleted", () => {
  const property = fc.property(fc.array(step, { minLength: 300, maxLength: 600 }), (steps) => {
    const queue = new TimerQueue();
    const held = new Map();
    const bookings = new Map();
    const sorted = () => [...held.values()].sort((a, b) => a.time - b.time || (a.id < b.id ? -1 : 1));
    for (const [now, { action, id, lag }] of steps.entries()) {
      const time = (now >> 1) - lag;
      if (action !== "take") bookings.get(id)?.cancel();
      if (action === "set") bookings.set(id, queue.add(held.set(id, { id, time }).get(id), time));
      else if (action === "delete") held.delete(id);
      else {
        const due = sorted().filter((item) => item.time <= time - 10);
        expect(due.map(() => queue.take())).toEqual(due);
        for (const item of due) held.delete(item.id);
      }
      expect(queue.earliestTime).toBe(sorted()[0]?.time ?? Infinity);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
