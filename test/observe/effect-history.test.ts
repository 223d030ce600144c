import { describe, expect, it } from "vitest";
import { LIMITS } from "../../src/limits.js";
import { EffectHistory } from "../../src/observe/readings/effect-history.js";
import { coefficient, sampleMonitor, statusOf, stepOutput, update } from "./sample-node.js";

const model = (windowEnd: number, estimates: Record<string, number>) => ({
  windowEnd,
  coefficients: Object.entries(estimates).map(([name, estimate]) => coefficient(name, estimate)),
});
const rows = (history) =>
  history.points.map(({ time }, i) => [
    time,
    ...history.names.map((name) => history.series(name, "value")[i]),
  ]);

describe("a history of effects", () => {
  it("holds the last model of each window, in order of time", () => {
    const history = new EffectHistory();
    for (const [end, a] of [
      [10, 1],
      [20, 2],
      [10, 3],
      [5, 4],
    ])
      history.add(model(end, { a }));
    expect(rows(history)).toEqual([
      [5, 4],
      [10, 3],
      [20, 2],
    ]);
  });

  it("keeps values with their names when the coefficients change", () => {
    const history = new EffectHistory();
    history.add(model(1, { a: 1, b: 2 }));
    history.add(model(2, { b: 3, c: 4 }));
    expect(history.names).toEqual(["b", "c"]);
    expect(rows(history)).toEqual([
      [1, 2, NaN],
      [2, 3, 4],
    ]);
    expect([history.series("b", "low"), history.series("c", "high")]).toEqual([
      [1.875, 2.875],
      [NaN, 4.125],
    ]);
  });

  it("thins out evenly, keeping its whole span and the newest points", () => {
    const history = new EffectHistory();
    for (let time = 0; time < 10_000; time++) {
      history.add(model(time, { a: time }));
      history.thin(100);
    }
    const times = history.points.map(({ time }) => time);
    expect(times).toHaveLength(100);
    expect(times[0]).toBe(0);
    expect(times.at(-25)).toBe(9975);
    expect(Math.max(...times.slice(1).map((time, i) => time - times[i]))).toBeLessThan(300);
  });

  it("shares one limit among all groups", () => {
    const monitor = sampleMonitor();
    const coefficients = Array.from({ length: 500 }, (_, i) => coefficient(`c${i}`, 1));
    const updates = (windowEnd: number) =>
      Array.from({ length: 200 }, (_, i) => update({ group: `g${i}`, windowEnd, coefficients }));
    for (let end = 0; end < 15; end++) monitor.committed(stepOutput({ updates: updates(end) }));
    monitor.watch(() => updates(14).map((last) => statusOf(last)));
    const points = monitor.groups.current().flatMap(({ refits }) => refits.history.points);
    const values = points.reduce((sum, { effects }) => sum + effects.length, 0);
    expect(values).toBeLessThanOrEqual(LIMITS.historyValues);
    expect(values).toBeGreaterThan(0.8 * LIMITS.historyValues);
  });
});
