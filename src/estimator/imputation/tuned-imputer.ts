import { RECEIVER_DOUBLES, weighingScratch } from "../native/layout.js";
import { Resident } from "../native/resident.js";
import type { Workspace } from "../native/workspace.js";
import { clipWild, type Scales } from "../scales.js";
import { within } from "./bounds.js";
import type { Calibration } from "./calibrate.js";
import { type Donors, gatherPanel, loadDonors, type Panel, selectDonors } from "./donors.js";
import { type Conditioned, condition, withRoomToCondition } from "./gaussian.js";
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

/** Patients who are imputed together share the calls to the kernel, and each feature's donors in the cache. */
export const ROWS_AT_ONCE = 64;

/** A feature's donors, and scratch of its own, in which the kernel remembers the patterns that it has met. */
interface Weigher {
  readonly panel: Panel;
  readonly scratch: number;
}

interface Loaded {
  readonly space: Workspace;
  readonly learnt: Learnt;
  readonly donors: Donors;
  /** By feature. */
  readonly weighers: Weigher[];
  readonly room: Conditioned & { count: number };
  /** The rows that lack the feature in hand. */
  readonly chosen: Int32Array;
  readonly receiverRoom: Float64Array;
  /** Views of `receiverRoom`, by their count. */
  readonly receivers: Receivers[];
}

/** Imputes arriving patients, by the same steps as `TunedWindow`. */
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

  fill(row: WorkingRow): void {
    this.fillAll([row]);
  }

  /** At most `ROWS_AT_ONCE`. Each gets what it would get alone. */
  fillAll(rows: readonly WorkingRow[]): void {
    const { blends, bounds } = this.calibration;
    const loaded = this.resident.get();
    const { room, chosen } = loaded;
    const { features, width, variances } = room;
    room.count = rows.length;
    for (let i = 0; i < rows.length; i++) {
      room.z.set(rows[i]!.z, i * width);
      if (rows[i]!.isWild) clipWild(this.scales, room.z, i * width);
    }
    condition(loaded.space, room, loaded.learnt.gaussian);
    for (let j = 0; j < features; j++) {
      let count = 0;
      for (let i = 0; i < rows.length; i++) if (Number.isNaN(rows[i]!.z[j])) chosen[count++] = i;
      if (count === 0) continue;
      const receivers = this.weigh(loaded, j, count);
      for (let r = 0; r < count; r++) {
        const { z, donors, deviations } = rows[chosen[r]!]!;
        z[j] = within(bounds[j]!, receivers.estimate(r, blends[j]!));
        donors[j] = receivers.effectiveDonors(r);
        deviations[j] = Math.sqrt(variances[chosen[r]! * features + j]!);
      }
    }
  }

  dropDonor(id: string): void {
    this.donorIds ??= new Set(this.donors.ids);
    if (this.donorIds.delete(id)) this.resident.evict();
  }

  /** Sums feature j's donors for the first `count` of the chosen rows. */
  private weigh(loaded: Loaded, j: number, count: number): Receivers {
    const { space, learnt, weighers, room, chosen, receiverRoom } = loaded;
    weighers[j] ??= this.prepareWeigher(loaded, j);
    loaded.receivers[count] ??= new Receivers(receiverRoom.subarray(0, count * RECEIVER_DOUBLES.length));
    const { panel, scratch } = weighers[j];
    const receivers = loaded.receivers[count].describe(space, room, chosen, j, learnt);
    const args = receivers.weighingArguments(learnt, j, this.calibration.bandwidth, panel);
    space.kernel.weighDonors(0, scratch, PATTERNS_REMEMBERED, ...args);
    return receivers;
  }

  private prepareWeigher({ space, learnt, donors }: Loaded, j: number): Weigher {
    const panel = gatherPanel(space, learnt, j, this.calibration.thresholds[j]!, donors);
    return { panel, scratch: space.doubles(weighingScratch(PATTERNS_REMEMBERED, panel.donors)).byteOffset };
  }

  private load(space: Workspace): Loaded {
    const { donorIds } = this;
    if (donorIds && donorIds.size < this.donors.ids.length) {
      this.donors = selectDonors(this.donors, (id) => donorIds.has(id));
    }
    const { features, width } = this.scales;
    const z = space.doubles(ROWS_AT_ONCE * width);
    const order = space.ints([...features.keys()]);
    return {
      space,
      learnt: loadLearnt(space, this.calibration.learnt),
      donors: loadDonors(space, this.donors),
      weighers: [],
      room: withRoomToCondition(space, { z, count: ROWS_AT_ONCE, features: features.length, width, order }),
      chosen: space.ints(ROWS_AT_ONCE),
      receiverRoom: Receivers.reserve(space, ROWS_AT_ONCE).doubles,
      receivers: [],
    };
  }
}
