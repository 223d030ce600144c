import { RECEIVER_DOUBLES } from "../../native/layout.js";
import { workspace } from "../../native/workspace.js";
import { appended, type WindowTable, withRoom } from "../../table.js";
import { lackingOf } from "../../window/scored-rows.js";
import { condition, withRoomToCondition } from "../gaussian.js";
import type { Filled } from "../imputation.js";
import { loadRange, loadRows } from "../load-rows.js";
import { type ConditionalModel, loadConditionalModel } from "./conditional-model.js";
import {
  type DonorPool,
  type Donors,
  describeDonors,
  gatherPool,
  isDonor,
  loadDonors,
  NO_DONORS,
  selectDonors,
} from "./donors.js";
import type { TunedSnapshot } from "./imputer.js";
import type { TunedParameters } from "./parameters.js";
import { Receivers } from "./receivers.js";

/** Rows and receivers go through the workspace in slabs, which bounds its size and keeps them in cache. */
const SLAB_NUMBERS = 1 << 16;
const SLAB_RECEIVERS = 8192;
const RECEIVER = RECEIVER_DOUBLES.length;

/** The gaps of one feature: each one's row of the table, and its receiver. */
interface Gaps {
  readonly rows: number[];
  receivers: Float64Array;
  /** How many of the gaps have kernel sums from the last refit. */
  current: number;
}

function pushShifted(rows: number[], more: Int32Array, shift: number): void {
  for (let i = 0; i < more.length; i++) rows.push(more[i]! + shift);
}

/** The kernel sums of every gap in a table, kept up to date as patients enter and leave. */
export class TunedWindow {
  private donors = NO_DONORS;
  private readonly gaps: Gaps[];
  private knownRows = 0;

  constructor(
    private readonly table: WindowTable,
    private readonly parameters: TunedParameters,
  ) {
    this.gaps = table.scales.features.map(({ observed }) => ({
      rows: [],
      receivers: withRoom(new Float64Array(0), Math.max(0, table.rows - observed) * RECEIVER),
      current: 0,
    }));
  }

  /** Takes in the rows appended since the last call and the ids of those removed, and fills every gap. */
  fill(left: ReadonlySet<string>): Filled<TunedSnapshot> {
    const { table, parameters } = this;
    const space = workspace();
    return space.scoped(() => {
      const loaded = loadConditionalModel(space, parameters.conditional);
      const entering = this.describeNewDonors(loaded);
      this.describeNewGaps(loaded);
      const leaving = selectDonors(this.donors, (id) => left.has(id));
      this.donors = selectDonors(this.donors, (id) => !left.has(id), entering);
      this.knownRows = table.rows;

      const [all, added, removed] = [this.donors, entering, leaving].map((donors) =>
        loadDonors(space, donors),
      );
      let gapsWithoutDonor = 0;
      for (const [j, threshold] of parameters.thresholds.entries()) {
        if (this.gaps[j]!.rows.length === 0) continue;
        gapsWithoutDonor += space.scoped(() => {
          const pool = gatherPool(space, loaded, j, threshold, all!);
          const changes = gatherPool(
            space,
            loaded,
            j,
            threshold,
            this.gaps[j]!.current > 0 ? added! : NO_DONORS,
            removed,
          );
          return this.fillFeature(j, loaded, pool, changes);
        });
      }
      const snapshot = { imputation: "tuned", parameters, donors: this.donors } as const;
      return { snapshot, gapsWithoutDonor, donorsCapped: false };
    });
  }

  private get slabRows(): number {
    return Math.max(1024, Math.floor(SLAB_NUMBERS / this.table.width));
  }

  private newDonorRows(): number[] {
    const { table } = this;
    const { thresholds } = this.parameters;
    const highest = Math.max(...thresholds);
    const rows: number[] = [];
    for (let row = this.knownRows; row < table.rows; row++) {
      const hash = table.hashOf(row);
      if (hash <= highest && isDonor(table, row, hash, thresholds)) rows.push(row);
    }
    return rows;
  }

  private describeNewDonors(loaded: ConditionalModel): Donors {
    const { table } = this;
    const space = workspace();
    const chosen = this.newDonorRows();
    const cells = new Float32Array(3 * table.features * chosen.length);
    let at = 0;
    for (let first = 0; first < chosen.length; first += this.slabRows) {
      const slab = chosen.slice(first, first + this.slabRows);
      space.scoped(() => {
        const rows = condition(space, withRoomToCondition(space, loadRows(table, slab)), loaded.gaussian, 0);
        cells.set(describeDonors(space, rows, [...slab.keys()], loaded), at);
        at += 3 * table.features * slab.length;
      });
    }
    const hashes = new Int32Array(chosen.map((row) => table.hashOf(row)));
    return { ids: chosen.map((row) => table.idOf(row)), hashes, cells };
  }

  private describeNewGaps(loaded: ConditionalModel): void {
    const { table } = this;
    const space = workspace();
    for (let first = this.knownRows; first < table.rows; first += this.slabRows) {
      const end = Math.min(table.rows, first + this.slabRows);
      if (table.cellStart[end] === table.cellStart[first]) continue;
      space.scoped(() => {
        const rows = condition(
          space,
          withRoomToCondition(space, loadRange(table, first, end)),
          loaded.gaussian,
        );
        for (const [j, chosen] of lackingOf(rows).entries()) {
          if (chosen.length === 0) continue;
          const gaps = this.gaps[j]!;
          const { doubles } = Receivers.reserve(space, chosen.length).describe(
            space,
            rows,
            chosen,
            j,
            loaded,
          );
          gaps.receivers = appended(gaps.receivers, gaps.rows.length * RECEIVER, doubles);
          pushShifted(gaps.rows, chosen, first);
        }
      });
    }
  }

  /** Fills feature j, and returns how many of its gaps have no donor. */
  private fillFeature(j: number, loaded: ConditionalModel, pool: DonorPool, changes: DonorPool): number {
    const { z, width, slots } = this.table;
    const space = workspace();
    const gaps = this.gaps[j]!;
    const blend = this.parameters.blends[j]!;
    const [least, greatest] = this.parameters.bounds[j]!;
    let withoutDonor = 0;
    const first = changes.donors > 0 ? 0 : gaps.current;
    for (let from = first; from < gaps.rows.length; from += SLAB_RECEIVERS) {
      const kept = gaps.receivers.subarray(
        from * RECEIVER,
        Math.min(gaps.rows.length, from + SLAB_RECEIVERS) * RECEIVER,
      );
      space.scoped(() => {
        const receivers = new Receivers(space.doubles(kept));
        receivers.weigh(space, loaded, j, this.parameters.bandwidth, pool, gaps.current - from, changes);
        kept.set(receivers.doubles);
      });
    }
    gaps.current = gaps.rows.length;
    const receivers = new Receivers(gaps.receivers.subarray(0, gaps.current * RECEIVER));
    for (let r = 0; r < receivers.count; r++) {
      const row = gaps.rows[r]!;
      z[row * width + j] = Math.min(greatest, Math.max(least, receivers.estimate(r, blend)));
      if (receivers.effectiveDonors(r) === 0 && slots[row]! >= 0) withoutDonor++;
    }
    return withoutDonor;
  }
}
