import { readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { estimatorOf, numeric, predictionsOf } from "../estimator/cohorts.js";
import answers from "../estimator/families/r-answers.json";
import { readStays, STAY_COLUMNS } from "../estimator/families/stays.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";
import { forecasterOf, sum } from "./models.js";

/** The share of pairs of a death and a survivor in which the death has the higher risk. */
function aucOf(risks: number[], stays) {
  const [deaths, survivors] = [1, 0].map((y) => risks.filter((_, i) => stays[i].y === y));
  const wins = deaths.map((death) => survivors.filter((survivor) => death > survivor).length);
  return sum(wins) / (deaths.length * survivors.length);
}

describe.runIf(hasSharedData())("a saved model of PhysioNet's deaths", () => {
  it.each([
    ["glm's probability", "logistic", (stay) => stay.died, "days", answers.probabilities],
    ["survfit's risk", "cox", (stay) => Number(stay.ending === 1), "days", answers.risks.alone],
    ["the multi-state risk", "cox", (stay) => stay.ending, "untied", answers.risks.competingUntied],
  ])("gives %s where there are no gaps", (_, family, outcomeOf, time, expected) => {
    const stays = readStays().map((stay) => ({ x: stay.x, y: outcomeOf(stay), duration: stay[time] }));
    const model = forecasterOf(
      estimatorOf(stays, { columns: STAY_COLUMNS, family, penalty: "none", horizon: 14 }).refit(),
    );
    for (const [i, risk] of expected.entries())
      expect(Math.abs(model.forecast(stays[i].x) - risk)).toBeLessThan(1e-4);
  });

  it("predicts other stays as well as the donors do, and seldom calls one unusual", () => {
    const [wide, outcomes] = ["wide", "outcomes"].map((name) =>
      parse(readFileSync(sharedPath(`data/physionet2012/${name}.csv`)), { columns: true }),
    );
    const deaths = new Map(outcomes.map((row) => [row.patient, Number(row.died_in_hospital)]));
    const names = Object.keys(wide[0]).slice(3, -2);
    const [fitted, other] = ["a", "b"].map((set) =>
      wide
        .filter((row) => row.set === set)
        .map((row) => ({ x: names.map((name) => Number(row[name] || NaN)), y: deaths.get(row.patient) })),
    );
    const result = estimatorOf(fitted, { columns: names.map(numeric), family: "logistic" }).refit();
    const model = forecasterOf(result);
    const forecasts = other.map(({ x }) => ({ risk: model.forecast(x), isUnusual: model.isUnusual }));
    const auc = aucOf(
      forecasts.map(({ risk }) => risk),
      other,
    );
    expect(auc).toBeGreaterThan(0.75);
    expect(Math.abs(auc - aucOf(predictionsOf(result, other), other))).toBeLessThan(0.003);
    expect(forecasts.filter(({ isUnusual }) => isUnusual).length / other.length).toBeLessThan(0.01);
  });
});
