import { type PaperDonors, PaperKernel } from "./imputation/paper-kernel.js";
import { levelShares, restore, type Scales, standardize } from "./scales.js";
import type { ImputedCell, ImputedRow } from "./types.js";

export interface ImputerSnapshot {
  readonly scales: Scales;
  readonly donors: PaperDonors;
  readonly intercept: number;
  readonly estimates: readonly number[];
}

export class Imputer {
  private readonly kernel: PaperKernel;

  constructor(private readonly snapshot: ImputerSnapshot) {
    this.kernel = new PaperKernel(snapshot.donors);
  }

  impute(x: Float64Array): ImputedRow {
    const { scales, estimates } = this.snapshot;
    const z = new Float64Array(scales.width);
    const effective = new Float64Array(scales.width);
    standardize(scales, x, 0, z, 0);
    this.kernel.fill(z, effective);
    for (let j = 0; j < z.length; j++) z[j] ||= 0;
    const cells = scales.columns.map(({ levels }, c): ImputedCell | null => {
      if (Number.isFinite(x[c]) || scales.observed[c] === 0) return null;
      const j = scales.firstFeature[c]!;
      const shares = levels && levelShares(scales, c, z, 0);
      const value = shares ? shares.indexOf(Math.max(...shares)) : restore(scales, j, z[j]!);
      const [low, high] = [-1.645, 1.645].map((step) =>
        shares ? Number.NaN : restore(scales, j, z[j]! + step),
      );
      const donors = effective[j]!;
      const plausible = shares && [...shares.keys()];
      return { value, low: low!, high: high!, plausible, donors, method: donors > 0 ? "kernel" : "linear" };
    });
    let prediction = this.snapshot.intercept;
    for (const [j, { column, level }] of scales.features.entries()) {
      const value = cells[column]?.value ?? x[column]!;
      prediction += estimates[j]! * (level < 0 ? value : Number(value === level));
    }
    return { cells, prediction };
  }

  dropDonor(id: string): void {
    this.kernel.dropDonor(id);
  }
}
