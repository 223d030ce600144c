import { readFileSync } from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { sortedBy } from "../../src/validation/columns.js";
import { errorOf, LOG_SCALE, LOGIT_SCALE } from "../../src/validation/intervals.js";
import { validate } from "../../src/validation/validate.js";
import { censoredStudy, repeatedStudy } from "./studies.js";

const R = JSON.parse(readFileSync(new URL("r-answers.json", import.meta.url), "utf8"));
const HOUR = 3_600_000;
const mean = (values) => values.reduce((sum, value) => sum + value, 0) / values.length;

/** One row a patient, with rising forecasts. */
function ramp(count: number, observed: (i: number) => number) {
  const patient = Array.from({ length: count }, (_, i) => i);
  const forecast = Float64Array.from(patient, (i) => (i + 1) / (count + 1));
  return { kind: "risk" as const, forecast, observed: patient.map(observed), patient };
}

it("sorts any numbers as a stable comparator does", () => {
  const numbers = fc.array(fc.oneof(fc.double({ noNaN: true }), fc.integer({ min: -2, max: 2 })));
  fc.assert(
    fc.property(numbers, (values) => {
      const expected = values
        .map((_, i) => i)
        .sort((a, b) => +(values[a] > values[b]) - +(values[a] < values[b]));
      expect([...sortedBy(values)]).toEqual(expected);
    }),
    { seed: 1 },
  );
});

describe("scores", () => {
  it("equal R's where patients repeat, errors included", () => {
    const { auc, calibrationSlope, observedOverExpected, brier, intervals, distinctPatients } = validate(
      repeatedStudy(seededDraws(1), 300),
    );
    expect(distinctPatients).toBe(300);
    expect(auc).toBeCloseTo(R.repeated.auc, 8);
    expect(calibrationSlope).toBeCloseTo(R.repeated.slope, 6);
    expect(observedOverExpected).toBeCloseTo(R.repeated.ratio, 8);
    expect(brier).toBeCloseTo(R.repeated.brier, 8);
    expect(errorOf(intervals.calibrationSlope)).toBeCloseTo(R.repeated.slopeError, 5);
    expect(errorOf(intervals.auc, LOGIT_SCALE) * auc * (1 - auc)).toBeCloseTo(R.repeated.aucError, 3);
  });

  it("equal R's under censoring and a competing event", () => {
    const study = censoredStudy(seededDraws(2), 1500);
    const odd = { variable: "odd", levels: ["no", "yes"], level: study.patient.map((i) => i % 2) };
    const scores = validate({ ...study, subgroups: [odd] });
    expect(scores.observedOverExpected * mean(study.forecast)).toBeCloseTo(R.censored.risk, 8);
    expect(scores.concordance).toBeCloseTo(R.censored.concordance, 8);
    expect(scores.auc).toBeCloseTo(R.censored.auc, 8);
    expect(scores.brier).toBeCloseTo(R.censored.brier, 8);
    expect(scores.calibrationSlope).toBeCloseTo(R.censored.slope, 5);
    const expectedOfOdd = mean(study.forecast.filter((_, i) => i % 2));
    expect(scores.subgroups[1].observedOverExpected * expectedOfOdd).toBeCloseTo(R.censored.riskOfOdd, 8);
    // With one forecast for all, the ratio's error is that of the Aalen–Johansen estimate.
    const flat = validate({ ...study, forecast: study.forecast.map(() => 0.3) });
    const error = errorOf(flat.intervals.observedOverExpected, LOG_SCALE) * R.censored.risk;
    expect(error / R.censored.riskError).toBeCloseTo(1, 1.7);
  });

  it("are null where they have no finite value", () => {
    expect(validate(ramp(20, () => 0))).toMatchObject({ auc: null, calibrationSlope: null, r2: null });
    expect(validate(ramp(20, (i) => +(i > 9)))).toMatchObject({
      auc: 1,
      calibrationSlope: null,
      intervals: { auc: null },
    });
  });

  it("give no risk at a horizon that nobody reached", () => {
    const study = censoredStudy(seededDraws(2), 300);
    const scores = validate({ ...study, followUp: { ...study.followUp, horizon: 90 } });
    expect(scores).toMatchObject({ auc: null, observedOverExpected: null, calibration: [], thresholds: [] });
    expect(scores.concordance).toBeGreaterThan(0.6);
  });

  it("do not depend on the order of the rows", () => {
    const study = repeatedStudy(seededDraws(3), 100);
    const forecast = study.forecast.map((risk) => Math.ceil(risk * 20) / 21);
    const reversed = {
      kind: study.kind,
      forecast: forecast.toReversed(),
      observed: study.observed.toReversed(),
      patient: study.patient.toReversed().map((patient) => 500 - patient),
    };
    expect(validate(reversed)).toEqual(validate({ ...study, forecast }));
  });

  it("put a number on its modelled scale, and leave its bins in its own unit", () => {
    const { forecast, patient } = ramp(40, () => 0);
    const observed = forecast.map((value) => value ** 2);
    const scores = validate({ kind: "number", forecast, observed, patient, modelled: Math.log });
    expect(scores.calibrationSlope).toBeCloseTo(2, 10);
    expect(scores.calibration[0].forecast).toBeCloseTo(7 / 41, 10);
    expect(scores).toMatchObject({ events: null, auc: null, thresholds: [] });
  });
});

describe("small numbers", () => {
  it.each([11, 21, 22, 109, 500])("put no fewer than 11 of %d in a bin", (count) => {
    const sizes = validate(ramp(count, (i) => i % 2)).calibration.map(({ patients }) => patients);
    expect([sizes.length, Math.min(...sizes) >= 11]).toEqual([Math.min(10, Math.floor(count / 11)), true]);
    expect(sizes.reduce((sum, size) => sum + size)).toBe(count);
  });

  it("count patients, so that one long stay is no bin, threshold or validation", () => {
    const study = ramp(200, (i) => i % 2);
    const scores = validate({ ...study, patient: study.patient.map((i) => Math.min(i, 100)) });
    expect(scores.calibration.map(({ patients }) => patients)).toEqual([20, 20, 20, 20, 120]);
    expect(scores.thresholds.at(-1).above).toBe(0.4);
    expect(validate({ ...study, patient: study.patient.map((i) => i % 10) })).toBeNull();
  });
});

describe("thresholds and alerts", () => {
  it("give the net benefit of acting on each", () => {
    // Forecasts are 1/101 to 100/101, and every fourth row has the event.
    const { thresholds } = validate(ramp(100, (i) => +(i % 4 === 3)));
    expect(thresholds.find(({ above }) => above === 0.2)).toMatchObject({
      flagged: 0.8,
      sensitivity: 0.8,
      precision: 0.25,
      netBenefit: expect.closeTo((20 - 60 / 4) / 100, 12),
    });
  });

  it.each(["in order", "latest first"])("are worked out with the quiet time, from rows %s", (order) => {
    // Twelve stays of 49 hourly rows, flagged from hour 30. Four have the event at hour 49, with 12 hours' follow-up.
    const rows = Array.from({ length: 12 * 49 }, (_, i) => ({ stay: Math.floor(i / 49), hour: i % 49 }));
    if (order !== "in order") rows.reverse();
    const column = (of) => Float64Array.from(rows, of);
    const { alerts, thresholds, ...scores } = validate({
      kind: "risk",
      forecast: column(({ stay, hour }) => (stay > 0 && hour >= 30 ? 0.35 : 0.01)),
      observed: column(({ stay, hour }) => +(stay < 4 && hour >= 37)),
      patient: column(({ stay }) => stay),
      episode: column(({ stay }) => stay),
      time: column(({ hour }) => hour * HOUR),
      alerts: {
        above: 0.33,
        quiet: 8 * HOUR,
        raised: column(({ stay, hour }) => +(stay > 0 && [30, 38, 46].includes(hour))),
        eventTime: column(() => 49 * HOUR),
      },
    });
    expect(scores).toMatchObject({ patients: 12, rows: 588, events: 4 });
    expect(alerts).toEqual({ alerts: 33, perDay: 16.5, precision: 6 / 33, sensitivity: 0.75, leadHours: 11 });
    expect(thresholds.at(-1)).toMatchObject({ above: 0.33, alertsPerDay: 16.5, eventsCaught: 0.75 });
  });
});

describe("a 95% interval holds the truth", () => {
  it.each([
    ["with repeated patients", (draws, scale = 1) => repeatedStudy(draws, 150 * scale)],
    ["under censoring", (draws, scale = 1) => censoredStudy(draws, 600 * scale)],
  ])("%s", (_, study) => {
    const draws = seededDraws(5);
    const truth = { auc: validate(study(draws, 300)).auc, calibrationSlope: 1, observedOverExpected: 1 };
    const runs = Array.from({ length: 600 }, () => validate(study(draws)).intervals);
    for (const [score, value] of Object.entries(truth)) {
      const coverage = mean(runs.map((run) => +(run[score].low <= value && value <= run[score].high)));
      expect(coverage, score).toBeGreaterThanOrEqual(0.92);
      expect(coverage, score).toBeLessThan(0.98);
    }
  });
});
