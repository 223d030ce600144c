import { RECEIVER_DOUBLES, weighingScratch } from "../../native/layout.js";
import { Resident } from "../../native/resident.js";
import type { Workspace } from "../../native/workspace.js";
import { clipOutliers, type Scales } from "../../scales.js";
import { type Conditioned, condition, withRoomToCondition } from "../gaussian.js";
import type { RowImputer, WorkingRow } from "../imputation.js";
import type { MarginCurve } from "../margins.js";
import { within } from "./bounds.js";
import { type ConditionalModel, loadConditionalModel } from "./conditional-model.js";
import { type DonorPool, type Donors, gatherPool, loadDonors, selectDonors } from "./donors.js";
import type { TunedParameters } from "./parameters.js";
import { Receivers } from "./receivers.js";

export interface TunedSnapshot {
  readonly imputation: "tuned";
  readonly parameters: TunedParameters;
  readonly donors: Donors;
}

/** The size of the cache of gap patterns. It is prime, since a pattern's slot is its remainder. */
const PATTERNS_REMEMBERED = 19;

/** Patients who are imputed together share the calls to WebAssembly, and each feature's donors in the cache. */
export const ROWS_AT_ONCE = 64;

/** A feature's donors, and the scratch space that caches their terms by gap pattern. */
interface FeatureDonors {
  readonly pool: DonorPool;
  readonly scratch: number;
}

interface Loaded {
  readonly space: Workspace;
  readonly conditional: ConditionalModel;
  readonly donors: Donors;
  /** Each feature's donors, gathered on first use. */
  readonly featureDonors: FeatureDonors[];
  readonly room: Conditioned & { count: number };
  /** The rows that lack the feature being imputed. */
  readonly chosen: Int32Array;
  readonly receiverRoom: Float64Array;
  /** Views of `receiverRoom`, by their count. */
  readonly receivers: Receivers[];
}

/** Imputes arriving patients, by the same steps as `TunedWindow`. */
export class TunedImputer implements RowImputer {
  readonly margins: readonly MarginCurve[];
  private readonly parameters: TunedParameters;
  private donors: Donors;
  private donorIds: Set<string> | undefined;
  private readonly resident = new Resident((space) => this.load(space));

  constructor(
    private readonly scales: Scales,
    snapshot: TunedSnapshot,
  ) {
    this.parameters = snapshot.parameters;
    this.margins = snapshot.parameters.margins;
    this.donors = snapshot.donors;
  }

  fill(row: WorkingRow): void {
    this.fillAll([row]);
  }

  /** Fills at most `ROWS_AT_ONCE` rows, with the same results as one at a time. */
  fillAll(rows: readonly WorkingRow[]): void {
    const { blends, bounds } = this.parameters;
    const loaded = this.resident.get();
    const { room, chosen } = loaded;
    const { features, width, variances } = room;
    room.count = rows.length;
    for (let i = 0; i < rows.length; i++) {
      room.z.set(rows[i]!.z, i * width);
      if (rows[i]!.hasOutlier) clipOutliers(this.scales, room.z, i * width);
    }
    condition(loaded.space, room, loaded.conditional.gaussian);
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

  /** Computes the kernel sums of feature j for the first `count` of the chosen rows. */
  private weigh(loaded: Loaded, j: number, count: number): Receivers {
    const { space, conditional, featureDonors, room, chosen, receiverRoom } = loaded;
    featureDonors[j] ??= this.prepareDonors(loaded, j);
    loaded.receivers[count] ??= new Receivers(receiverRoom.subarray(0, count * RECEIVER_DOUBLES.length));
    const { pool, scratch } = featureDonors[j];
    const receivers = loaded.receivers[count].describe(space, room, chosen, j, conditional);
    const args = receivers.weighingArguments(conditional, j, this.parameters.bandwidth, pool);
    space.kernel.weighDonors(0, scratch, PATTERNS_REMEMBERED, ...args);
    return receivers;
  }

  private prepareDonors({ space, conditional, donors }: Loaded, j: number): FeatureDonors {
    const pool = gatherPool(space, conditional, j, this.parameters.thresholds[j]!, donors);
    return { pool, scratch: space.doubles(weighingScratch(PATTERNS_REMEMBERED, pool.donors)).byteOffset };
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
      conditional: loadConditionalModel(space, this.parameters.conditional),
      donors: loadDonors(space, this.donors),
      featureDonors: [],
      room: withRoomToCondition(space, { z, count: ROWS_AT_ONCE, features: features.length, width, order }),
      chosen: space.ints(ROWS_AT_ONCE),
      receiverRoom: Receivers.reserve(space, ROWS_AT_ONCE).doubles,
      receivers: [],
    };
  }
}
