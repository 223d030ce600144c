import { weighingScratch } from "../native/layout.js";
import { Resident } from "../native/resident.js";
import type { Workspace } from "../native/workspace.js";
import { clipWild, type Scales } from "../scales.js";
import { within } from "./bounds.js";
import type { Calibration } from "./calibrate.js";
import { type Donors, gatherPanel, loadDonors, selectDonors } from "./donors.js";
import { type Conditioned, condition, roomForOneRow } from "./gaussian.js";
import type { RowImputer, WorkingRow } from "./imputation.js";
import { type Learnt, loadLearnt } from "./learn.js";
import type { MarginCurve } from "./margins.js";
import { Receivers } from "./receivers.js";

export interface TunedSnapshot {
  readonly imputation: "tuned";
  readonly calibration: Calibration;
  readonly donors: Donors;
}

/** A prime, as a pattern takes the slot of its remainder. */
const PATTERNS_REMEMBERED = 19;

interface Loaded {
  readonly space: Workspace;
  readonly learnt: Learnt;
  readonly donors: Donors;
  /** By feature: sums its donors for `receiver`. */
  readonly weighers: (() => void)[];
  readonly row: Conditioned;
  readonly firstRow: Int32Array;
  readonly receiver: Receivers;
}

/** Imputes one patient at a time, by the same steps as `TunedWindow`. */
export class TunedImputer implements RowImputer {
  readonly margins: readonly MarginCurve[];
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
    const { blends, bounds } = this.calibration;
    const loaded = this.resident.get();
    const { space, learnt, weighers, row, receiver } = loaded;
    row.z.set(z);
    clipWild(this.scales, row.z, 0);
    condition(space, row, learnt.gaussian);
    for (let j = 0; j < row.features; j++) {
      if (!Number.isNaN(z[j])) continue;
      weighers[j] ??= this.prepareWeigher(loaded, j);
      receiver.describe(space, row, loaded.firstRow, j, learnt);
      weighers[j]!();
      z[j] = within(bounds[j]!, receiver.estimate(0, blends[j]!));
      donors[j] = receiver.effectiveDonors(0);
      deviations[j] = Math.sqrt(row.variances[j]!);
    }
  }

  dropDonor(id: string): void {
    this.donorIds ??= new Set(this.donors.ids);
    if (this.donorIds.delete(id)) this.resident.evict();
  }

  /** Each feature keeps scratch of its own, in which the kernel remembers the patterns that it has met. */
  private prepareWeigher({ space, learnt, donors, receiver }: Loaded, j: number): () => void {
    const { thresholds, bandwidth } = this.calibration;
    const panel = gatherPanel(space, learnt, j, thresholds[j]!, donors);
    const scratch = space.doubles(weighingScratch(PATTERNS_REMEMBERED, panel.donors)).byteOffset;
    const args = receiver.weighingArguments(learnt, j, bandwidth, panel);
    return () => space.kernel.weighDonors(0, scratch, PATTERNS_REMEMBERED, ...args);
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
      weighers: [],
      row: roomForOneRow(space, this.scales.features.length, this.scales.width),
      firstRow: space.ints(1),
      receiver: Receivers.reserve(space, 1),
    };
  }
}
