import fc from "fast-check";
import { expect, test } from "vitest";
import { type Timed, TimeQueue } from "../../src/core/windows/time-queue.js";

const step = fc.record({
  action: fc.constantFrom("set", "set", "set", "delete", "take"),
  id: fc.nat(20).map(String),
  lag: fc.oneof(fc.constant(0), fc.nat(60)),
});

test("gives items as a sorted list would, however they were set, replaced and deleted", () => {
  const property = fc.property(fc.array(step, { minLength: 300, maxLength: 600 }), (steps) => {
    const queue = new TimeQueue<Timed>();
    const held = new Map<string, Timed>();
    const sorted = () => [...held.values()].sort((a, b) => a.time - b.time || (a.id < b.id ? -1 : 1));
    for (const [now, { action, id, lag }] of steps.entries()) {
      const time = (now >> 1) - lag;
      if (action === "set") queue.set(held.set(id, { id, time }).get(id)!);
      else if (action === "delete") {
        held.delete(id);
        queue.delete(id);
      } else {
        const isDue = (item: Timed) => item.time < time - 10;
        const due = sorted().filter(isDue);
        expect([...queue.takeWhile(isDue)]).toEqual(due);
        for (const item of due) held.delete(item.id);
      }
      expect(queue.earliest()).toBe(sorted()[0]);
    }
  });
  fc.assert(property, { seed: 1, numRuns: 30 });
});
