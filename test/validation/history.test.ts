import { describe, expect, it } from "vitest";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { accuracyDecline, calibrationDrift, gapSurges } from "../../src/validation/history/changes.js";
import { MOST_PERIODS } from "../../src/validation/history/periods.js";
import { EMPTY_HISTORY, updateHistory } from "../../src/validation/history/score-history.js";
import { expit } from "./studies.js";

const DAY = 86_400_000;
const ALWAYS = { from: -Infinity, to: Infinity };
const draws = seededDraws(7);

/** Eight patients a day. The forecasts take the slope to be 1.3 and the level −1.5, whatever `truth` says. */
function feed(days: number, truth = (_day: number) => ({})) {
  return Array.from({ length: days * 8 }, (_, i) => {
    const { slope = 1.3, level = -1.5, gaps = 0.3 } = truth(i / 8);
    const x = draws.normal();
    const observed = +(draws.uniform() < expit(level + slope * x));
    return { time: (i / 8) * DAY, forecast: expit(-1.5 + 1.3 * x), observed, gap: +(draws.uniform() < gaps) };
  });
}

function update(rows, history = EMPTY_HISTORY, held = ALWAYS, covariates = ["lactate"], kind = "risk") {
  const column = (name: string) => Float64Array.from(rows, (row) => row[name]);
  const [time, patient] = [column("time"), rows.map((row, i) => row.episode ?? i)];
  const countGaps = (row, counts) => {
    counts[covariates.indexOf("lactate")] += rows[row].gap;
  };
  const scored = {
    kind,
    forecast: column("forecast"),
    observed: column("observed"),
    time,
    patient,
    episode: patient,
  };
  return JSON.parse(
    JSON.stringify(updateHistory(history, held, scored, { covariates, time, patientOf: String, countGaps })),
  );
}

describe("a history", () => {
  const rows = feed(200);

  it("is the same from a sliding window as from all rows at once", () => {
    let history = EMPTY_HISTORY;
    for (let day = 10; day <= 200; day += 10) {
      const held = { from: (day - 45) * DAY, to: day * DAY };
      const window = rows.filter(({ time }) => time >= held.from && time < held.to);
      history = update(window, history, held);
    }
    expect(history).toEqual(update(rows));
    expect(history.scores.length).toBeGreaterThan(20);
    for (const { eventRows, rows } of history.scores)
      expect(Math.min(eventRows, rows - eventRows)).toBeGreaterThanOrEqual(11);
  });

  it("takes in an outcome that came late, and a covariate that was added", () => {
    const corrected = rows.map((row, i) => (i % 50 === 0 ? { ...row, observed: 1 } : row));
    const names = ["added", "lactate"];
    expect(update(corrected, update(rows), ALWAYS, names)).toEqual(
      update(corrected, undefined, ALWAYS, names),
    );
  });

  it("keeps a later window's periods when an earlier one gets its last fit", () => {
    const [early, late] = [rows.slice(0, 800), rows.slice(800)];
    const [first, second] = [0, 100].map((day) => ({ from: day * DAY, to: (day + 100) * DAY }));
    expect(update(early, update(late, undefined, second), first)).toEqual(
      update(late, update(early, undefined, first), second),
    );
  });

  it("keeps the periods whose rows are gone when the window is made longer", () => {
    expect(update(rows.slice(800), update(rows))).toEqual(update(rows));
  });

  it("stays bounded, and loses no row when periods are joined", () => {
    const { scores, gaps } = update(feed(2000));
    expect([scores.length, gaps.length]).toEqual([MOST_PERIODS, MOST_PERIODS]);
    expect(scores.reduce((sum, { rows }) => sum + rows, 0)).toBe((scores.at(-1).end / DAY) * 8);
  });
});

describe("a change", () => {
  it("is found where the effects weaken, with its day", () => {
    const { start, end, before, during } = accuracyDecline(
      update(feed(360, (day) => (day < 180 ? {} : { slope: 0.4 }))).scores,
    );
    expect(Math.abs(start / DAY - 180)).toBeLessThan(25);
    expect([end, before > 0.75, during < 0.66]).toEqual([null, true, true]);
  });

  it("has an end if the score came back", () => {
    const { scores } = update(feed(360, (day) => (day > 150 && day < 210 ? { slope: 0 } : {})));
    expect(Math.abs(accuracyDecline(scores).end / DAY - 210)).toBeLessThan(20);
  });

  it("is found where the event becomes commoner", () => {
    const drift = calibrationDrift(update(feed(360, (day) => (day < 180 ? {} : { level: -0.6 }))).scores);
    expect(Math.abs(drift.start / DAY - 180)).toBeLessThan(25);
    expect(drift.during).toBeGreaterThan(1.4);
  });

  it("is found where a number's error grows", () => {
    const rows = feed(200).map((row, i) => ({
      ...row,
      observed: row.forecast + draws.normal() * (i < 800 ? 1 : 2),
    }));
    const { scores } = update(rows, undefined, ALWAYS, undefined, "number");
    expect(Math.abs(accuracyDecline(scores).start / DAY - 100)).toBeLessThan(10);
  });

  it("is found where a test stopped arriving for three weeks", () => {
    const [surge] = gapSurges(update(feed(360, (day) => (day >= 100 && day < 121 ? { gaps: 1 } : {}))));
    expect(surge.covariate).toBe("lactate");
    expect(Math.abs(surge.start / DAY - 100) + Math.abs(surge.end / DAY - 121)).toBeLessThan(8);
  });

  it("is seldom found on a steady feed whose episodes span several periods", () => {
    const found = Array.from({ length: 40 }, () => {
      const rows = feed(150).flatMap((stay, episode) =>
        Array.from({ length: 8 }, (_, k) => ({ ...stay, episode, time: stay.time + (k * DAY) / 2 })),
      );
      return update(rows).scores;
    }).filter((scores) => accuracyDecline(scores) || calibrationDrift(scores));
    expect(found.length).toBeLessThanOrEqual(2);
  });

  it("is seldom found on a steady feed", () => {
    const found = Array.from({ length: 200 }, (_, run) => update(feed(run % 2 ? 120 : 400))).filter(
      (history) =>
        accuracyDecline(history.scores) || calibrationDrift(history.scores) || gapSurges(history)[0],
    );
    expect(found.length).toBeLessThanOrEqual(8);
  });
});
