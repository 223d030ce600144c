import { describe, expect, it } from "vitest";
import { NodeMonitor } from "../../src/observe/node-monitor.js";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { configWith, DAY, HOUR, LiveCore, replay, result } from "../core/fixtures.js";
import { expit } from "../validation/studies.js";

const [A, B, AGE, ADMITTED, DIED] = [0, 1, 2, 3, 4];
const START = Date.UTC(2024, 0, 1);
const COHORT = {
  outcome: "died",
  covariates: ["a", "b"],
  where: { age: { min: 18 } },
  followUp: { from: "2h", to: "2d" },
  window: { type: "sliding", size: "60d" },
  refit: { every: "20d" },
  minPatients: 50,
};
const VARIABLES = { a: {}, b: {}, age: {}, admitted: { marker: true }, died: { marker: true } };
const configOf = (changes = {}) =>
  configWith({ ...COHORT, ...changes }, { anchor: "admitted", variables: VARIABLES });

/** Eight stays a day for 240 days. If it `changes`, b is not measured from day 60 to 81, and a stops telling on day 120. */
function feed(changes: boolean) {
  const { normal, uniform } = seededDraws(2);
  const stays = Array.from({ length: 240 * 8 }, (_, i) => {
    const [patient, time, day, a] = [`p${i}`, START + i * 3 * HOUR, i / 8, normal()];
    const dies = uniform() < expit(-1.3 + 1.6 * (changes && day >= 120 ? normal() : a));
    const lacksB = changes && day >= 60 && day < 81;
    return [
      result(patient, time, ADMITTED, 1),
      result(patient, time + 1, AGE, i % 40 === 0 ? 12 : 60),
      result(patient, time + 2, A, a),
      ...(lacksB ? [] : [result(patient, time + 3, B, normal())]),
      ...(dies ? [result(patient, time + 20 * HOUR, DIED, 1)] : []),
    ];
  });
  return stays.flat().sort((one, other) => one.time - other.time);
}

/** The report of a node that has just been started on this state. */
function reportAfterRestart(config, topics) {
  const { core } = new LiveCore(config, topics);
  const monitor = new NodeMonitor(config);
  monitor.watch(() => core.status());
  const { html, attachments } = monitor.report();
  const table = (name: string) =>
    attachments.find((one) => one.name === `c.${name}` && one.rows)?.rows.slice(1);
  return { text: html.replace(/<[^>]*>/g, ""), table };
}

const dayIn = (text: string, pattern: RegExp) => (Date.parse(pattern.exec(text)![1]) - START) / DAY;

describe.each([
  ["one forecast a stay", {}],
  ["repeated forecasts", { repeat: { every: "4h", for: "12h" }, followUp: { to: "2d" } }],
])("the history of %s", (_, changes) => {
  it("outlives a restart and the window, and says when the model got worse and a test stopped", async () => {
    const config = configOf(changes);
    const topics = await replay(config, feed(true));
    const { text, table } = reportAfterRestart(config, topics);
    expect(Math.abs(dayIn(text, /The model got worse from about ([\d-]+)/) - 120)).toBeLessThan(15);
    expect(Math.abs(dayIn(text, /b was missing in \S+ of the rows from about ([\d-]+)/) - 60)).toBeLessThan(
      5,
    );
    expect(Math.abs(dayIn(text, /b was missing .*? to ([\d-]+)/) - 81)).toBeLessThan(5);
    expect(Date.parse(table("scores-over-time")[0][0])).toBeLessThan(START + 30 * DAY);

    const otherQuestion = configOf({ ...changes, followUp: { to: "1d" } });
    expect(reportAfterRestart(otherQuestion, topics).table("scores-over-time")).toBeUndefined();
  });

  it("holds on a steady feed, whose every episode is accounted for", async () => {
    const config = configOf({ ...changes, window: { type: "cumulative" } });
    const { text, table } = reportAfterRestart(config, await replay(config, feed(false)));
    expect(text).toContain("Its scores have held over time");
    expect(text).not.toMatch(/got worse|was missing in/);
    const steps = table("population");
    expect(steps.map(([words]) => words)).toEqual([
      "In the window at the last refit",
      "Left out. It fails the condition that age is at least 18",
      "Not fitted. Its follow-up has not ended",
      "Fitted",
      "Not scored. No model served yet when its forecast was due",
      "Scored",
    ]);
    const [all, young, pending, fitted, early, scored] = steps.map(([, episodes]) => episodes);
    expect([young, all - young - pending, fitted - early]).toEqual([48, fitted, scored]);
    expect(steps.map(([, , patients]) => patients)).toEqual([all, null, null, fitted, null, scored]);
  });
});
