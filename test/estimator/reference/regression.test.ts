import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { scratchFolder } from "../../support/cli.js";
import { hasPython, python } from "../../support/python.js";
import { cohortOf, fitted } from "./fitted.js";
import { columnOf, dot, leastSquares, mean, standardise } from "./transcription.js";

const { rows, y } = cohortOf({ n: 150, p: 16, missing: 90 }, 1);

/** Zᵀ(y − Zβ)/n must be λγ|β|^(γ−1) sign(β) on standardised Z, and at most λ in size where β is zero. */
function expectOptimal({ filled, estimates, intercept, lambda, options: { gamma } }, y: number[]) {
  const { z, spreads } = standardise(filled);
  const residuals = filled.map((row, i) => y[i] - intercept - dot(estimates, row));
  expect(mean(residuals)).toBeCloseTo(0, 4);
  for (const [j, estimate] of estimates.entries()) {
    const pull = dot(columnOf(z, j), residuals) / y.length;
    const beta = estimate * spreads[j];
    if (beta === 0) expect(Math.abs(pull)).toBeLessThan((gamma === 1 ? lambda : 0) + 1e-4);
    else expect(pull).toBeCloseTo(lambda * gamma * Math.abs(beta) ** (gamma - 1) * Math.sign(beta), 4);
  }
}

describe.each(["paper", "tuned"])("on the matrix that imputation: %s fills", (imputation) => {
  test("penalty: none is least squares over the patients with an outcome", () => {
    const some = y.map((outcome, i) => (i < 30 ? NaN : outcome));
    const { filled, estimates, intercept, withOutcome } = fitted(rows, some, { imputation, penalty: "none" });
    const [expectedIntercept, ...slopes] = leastSquares(filled.slice(30), y.slice(30));
    const { spreads } = standardise(filled);
    expect(withOutcome).toBe(120);
    expect(intercept).toBeCloseTo(expectedIntercept, 3);
    for (const [j, slope] of slopes.entries())
      expect(estimates[j] * spreads[j]).toBeCloseTo(slope * spreads[j], 4);
  });

  test.each([
    [1, 0],
    [1, 0.02],
    [1, 0.3],
    [1, 100],
    [1, "cv"],
    [1, "cv-1se"],
    [1.2, 0.1],
    [1.5, 0.3],
    [1.5, "cv"],
    [2, 0.3],
    [2, "cv"],
  ])("γ = %s with λ = %s meets the optimality conditions", (gamma, lambda) => {
    const fit = fitted(rows, y, { imputation, gamma, lambda });
    if (typeof lambda === "number") expect(fit.lambda).toBe(lambda);
    expectOptimal(fit, y);
  });
});

test("the lasso is optimal with more covariates than patients", () => {
  const wide = cohortOf({ n: 40, p: 80, missing: 60 }, 2);
  const fit = fitted(wide.rows, wide.y, { lambda: 0.2 });
  expectOptimal(fit, wide.y);
  const selected = fit.coefficients.filter((coefficient) => coefficient.selected).length;
  expect(selected).toBeGreaterThan(5);
  expect(selected).toBeLessThan(40);
});

test("cv-1se penalises more than cv", () => {
  expect(fitted(rows, y, { lambda: "cv-1se" }).lambda).toBeGreaterThan(fitted(rows, y).lambda);
});

const SCIKIT_LEARN = `
import json, sys
import numpy as np
from sklearn.linear_model import Lasso, LassoCV, Ridge
z, y = map(np.array, json.load(open(sys.argv[1])))
cv = LassoCV(cv=10).fit(z, y)
print(json.dumps({
    "lasso": Lasso(alpha=0.15, tol=1e-12, max_iter=100000).fit(z, y).coef_.tolist(),
    "ridge": Ridge(alpha=2 * len(y) * 0.15).fit(z, y).coef_.tolist(),
    "lambda": cv.alpha_,
    "r2": 1 - cv.mse_path_.mean(axis=1).min() / y.var(),
}))`;

test.runIf(hasPython("sklearn"))("the lasso, ridge and cross-validation agree with scikit-learn", () => {
  const { rows, y } = cohortOf({ n: 1000, p: 30, missing: 60 }, 3);
  const lasso = fitted(rows, y, { lambda: 0.15 });
  const ridge = fitted(rows, y, { lambda: 0.15, gamma: 2 });
  const { z, spreads } = standardise(lasso.filled);
  const path = join(scratchFolder(), "filled.json");
  writeFileSync(path, JSON.stringify([z, y]));
  const expected = python(SCIKIT_LEARN, [path]);

  for (const [j, spread] of spreads.entries()) {
    expect(lasso.estimates[j] * spread).toBeCloseTo(expected.lasso[j], 4);
    expect(lasso.coefficients[j].selected).toBe(expected.lasso[j] !== 0);
    expect(ridge.estimates[j] * spread).toBeCloseTo(expected.ridge[j], 4);
  }
  // The folds differ, so these agree only roughly.
  const { lambda, r2 } = fitted(rows, y);
  expect(Math.abs(Math.log(lambda / expected.lambda))).toBeLessThan(Math.log(2));
  expect(Math.abs(r2! - expected.r2)).toBeLessThan(0.02);
});
