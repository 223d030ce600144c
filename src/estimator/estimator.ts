import { SprimeError } from "../errors.js";
import { featureName, publishCoefficients } from "./coefficients.js";
import { PaperKernel } from "./imputation/paper-kernel.js";
import type { ImputerSnapshot } from "./imputer.js";
import { Patients } from "./patients.js";
import { PARTS } from "./regression/part-sums.js";
import { regress } from "./regression/regress.js";
import { levelShares, measureScales, restore, summarize } from "./scales.js";
import { Table } from "./table.js";
import type { Column, ModelOptions, RefitResultOf } from "./types.js";
import { warningsOf } from "./warnings.js";

export type RefitResult = RefitResultOf<ImputerSnapshot>;

export class Estimator {
  private readonly patients: Patients;

  constructor(
    private readonly columns: readonly Column[],
    private readonly options: ModelOptions,
    _settings: { threads?: number } = {},
  ) {
    this.patients = new Patients(columns.length, options.seed);
  }

  add(id: string, x: Float64Array, y: number): void {
    this.remove(id);
    this.patients.add(id, x, y);
  }

  remove(id: string): void {
    const slot = this.patients.slots.get(id);
    if (slot !== undefined) this.patients.remove(slot);
  }

  refit(): RefitResult {
    const { patients, columns, options } = this;
    const order = patients.inHashOrder(patients.slots.values());
    const outcome = summarize(
      Float64Array.from(order, (slot) => patients.outcomes[slot]!).filter(Number.isFinite),
    );
    if (outcome.observed === 0)
      throw new SprimeError("No patient has an outcome, so there is nothing to fit");
    const scales = measureScales(columns, patients, order);
    const table = new Table(scales, patients);
    table.append(order);
    const { width, features, z } = table;
    const n = table.rows;
    const ids = table.slots.map((slot) => patients.ids[slot]!);
    const rows = new Float64Array(n * features);
    for (let row = 0; row < n; row++) table.copyObserved(row, rows, row * features);
    const auto = options.imputation === "paper" ? n ** (-1 / 3) : 0.25 * Math.sqrt(features);
    const donors = {
      options,
      bandwidth: options.bandwidth === "auto" ? auto : options.bandwidth,
      features,
      ids,
      rows,
    };
    const kernel = new PaperKernel(donors);
    const parts = new Int32Array(n);
    const gapStart = new Uint32Array(n + 1);
    const gaps: number[] = [];
    let completeCases = 0;
    for (const [row, slot] of table.slots.entries()) {
      const values = z.subarray(row * width, (row + 1) * width);
      kernel.fill(values, new Float64Array(width));
      for (let j = 0; j < features; j++) values[j] ||= 0;
      const y = patients.outcomes[slot]!;
      values[features] = (y - outcome.mean) / outcome.spread || 0;
      parts[row] = Number.isFinite(y) ? table.hashOf(row) % PARTS : -1;
      for (const [c, { levels }] of columns.entries()) {
        if (Number.isFinite(patients.values[slot * columns.length + c])) continue;
        const j = scales.firstFeature[c]!;
        const shares = levels && levelShares(scales, c, values, 0);
        if (scales.observed[c] === 0) gaps.push(Number.NaN);
        else gaps.push(shares ? shares.indexOf(Math.max(...shares)) : restore(scales, j, values[j]!));
      }
      gapStart[row + 1] = gaps.length;
      if (gapStart[row] === gaps.length) completeCases++;
    }
    const context = {
      options,
      outcomeSpread: outcome.spread,
      imputationNoise: new Float64Array(features),
      start: undefined,
    };
    const regression = regress({ z, width, features, parts }, context);
    const missingRates = scales.observed.map((count) => 1 - count / n);
    const { intercept, coefficients } = publishCoefficients(scales, regression, outcome, missingRates);
    const withOutcome = outcome.observed;
    const warnings = warningsOf({
      scales,
      regression,
      missingRates,
      withOutcome,
      outcomeVaries: outcome.spread > 0,
      withoutDonor: 0,
      donorsCapped: kernel.capped,
    });
    const estimates = scales.features.map(
      (_, j) => coefficients.find(({ name }) => name === featureName(scales, j))!.estimate,
    );
    const { lambda, r2 } = regression;
    return {
      summary: {
        patients: n,
        withOutcome,
        completeCases,
        refit: "full",
        lambda,
        intercept,
        r2,
        warnings,
        coefficients,
      },
      snapshot: { scales, donors, intercept, estimates },
      spreads: Float64Array.from(
        columns,
        (_, c) => scales.features.find(({ column }) => column === c)?.spread ?? 0,
      ),
      ids,
      gapStart,
      gaps: Float32Array.from(gaps),
    };
  }
}
