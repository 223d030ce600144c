import { Resident } from "../native/resident.js";
import type { Workspace } from "../native/workspace.js";
import { observedBounds, type Scales } from "../scales.js";
import type { Calibration } from "./calibrate.js";
import { type Donors, gatherPanel, loadDonors, type Panel, selectDonors } from "./donors.js";
import { type Conditioned, condition, roomForOneRow } from "./gaussian.js";
import type { RowImputer, WorkingRow } from "./imputation.js";
import { type Learnt, loadLearnt } from "./learn.js";
import type { Margin } from "./margins.js";
import { Receivers } from "./receivers.js";

export interface TunedSnapshot {
  readonly imputation: "tuned";
  readonly calibration: Calibration;
  readonly donors: Donors;
}

interface Loaded {
  readonly space: Workspace;
  readonly learnt: Learnt;
  readonly donors: Donors;
  readonly panels: Panel[];
  readonly row: Conditioned;
  readonly firstRow: Int32Array;
  readonly receiver: Receivers;
}

/** Imputes one patient at a time, by the same steps as `TunedWindow`. */
export class TunedImputer implements RowImputer {
  readonly margins: readonly Margin[];
  private readonly calibration: Calibration;
  private donors: Donors;
  private donorIds: Set<string> | undefined;
  private readonly resident = new Resident((space) => this.load(space));

  constructor(
    private readonly scales: Scales,
    snapshot: TunedSnapshot,
  ) {
    this.calibration = snapshot.calibration;
    this.margins = snapshot.calibration.margins;
    this.donors = snapshot.donors;
  }

  fill({ z, donors, deviations }: WorkingRow): void {
    const { thresholds, bandwidth, blends } = this.calibration;
    const loaded = this.resident.get();
    const { space, learnt, panels, row, receiver } = loaded;
    row.z.set(z);
    condition(space, row, learnt.gaussian, false);
    for (let j = 0; j < row.features; j++) {
      if (!Number.isNaN(z[j])) continue;
      panels[j] ??= gatherPanel(space, learnt, j, thresholds[j]!, loaded.donors);
      receiver
        .describe(space, row, loaded.firstRow, j, learnt)
        .weigh(space, learnt, j, bandwidth, panels[j]!);
      const [least, greatest] = observedBounds(this.scales, j);
      z[j] = Math.min(greatest, Math.max(least, receiver.estimate(0, blends[j]!)));
      donors[j] = receiver.effectiveDonors(0);
      deviations[j] = Math.sqrt(row.variances[j]!);
    }
  }

  dropDonor(id: string): void {
    this.donorIds ??= new Set(this.donors.ids);
    if (this.donorIds.delete(id)) this.resident.evict();
  }

  private load(space: Workspace): Loaded {
    const { donorIds } = this;
    if (donorIds && donorIds.size < this.donors.ids.length) {
      this.donors = selectDonors(this.donors, (id) => donorIds.has(id));
    }
    return {
      space,
      learnt: loadLearnt(space, this.calibration.learnt),
      donors: loadDonors(space, this.donors),
      panels: [],
      row: roomForOneRow(space, this.scales.features.length, this.scales.width),
      firstRow: space.ints(1),
      receiver: Receivers.reserve(space, 1),
    };
  }
}
