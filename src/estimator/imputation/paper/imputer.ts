import { Resident } from "../../native/resident.js";
import type { Scales } from "../../scales.js";
import { condition, type Gaussian, loadGaussian, roomForOneRow } from "../gaussian.js";
import type { RowImputer, WorkingRow } from "../imputation.js";
import type { MarginCurve } from "../margins.js";
import { type PaperDonors, PaperKernel } from "./kernel.js";

export interface PaperSnapshot {
  readonly imputation: "paper";
  readonly donors: PaperDonors;
  readonly gaussian: Gaussian;
  readonly margins: readonly MarginCurve[];
}

/** PRIME as published. A gap with no donor, of which the paper says nothing, gets the Gaussian's mean. */
export class PaperImputer implements RowImputer {
  readonly margins: readonly MarginCurve[];
  readonly kernel: PaperKernel;
  private readonly resident;

  constructor({ features, width }: Scales, snapshot: PaperSnapshot) {
    this.margins = snapshot.margins;
    this.kernel = new PaperKernel(snapshot.donors);
    this.resident = new Resident((space) => ({
      space,
      gaussian: loadGaussian(space, snapshot.gaussian),
      row: roomForOneRow(space, features.length, width),
    }));
  }

  /** Fills a row's gaps, ignoring the donors whose positions are in `without`. */
  fill({ z, donors, deviations }: WorkingRow, without?: ReadonlySet<number>): void {
    const { space, gaussian, row } = this.resident.get();
    row.z.set(z);
    this.kernel.fill(z, donors, without);
    deviations.fill(1);
    if (!z.some(Number.isNaN)) return;
    condition(space, row, gaussian);
    for (let j = 0; j < row.features; j++) {
      if (!Number.isNaN(z[j])) continue;
      z[j] = row.means[j]!;
      deviations[j] = Math.sqrt(row.variances[j]!);
    }
  }

  dropDonor(id: string): void {
    this.kernel.dropDonor(id);
  }
}
