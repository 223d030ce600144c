import { byPattern, type Patterns } from "../imputation/patterns.js";
import { measureScales, type Scales } from "../scales.js";
import type { Column, ModelOptions } from "../types.js";
import type { WindowRows } from "./rows.js";

/**
 * Statistics of a whole window that both imputation and effects need when they start anew. A refit computes
 * each at most once.
 */
export class WindowStatistics {
  private order: Int32Array | undefined;
  private sorted: Patterns | undefined;
  private readonly measured: Partial<Record<ModelOptions["imputation"], Scales>> = {};

  constructor(
    private readonly columns: readonly Column[],
    private readonly patients: WindowRows,
  ) {}

  /** The slots by hash. */
  get slots(): Int32Array {
    this.order ??= this.patients.inHashOrder(this.patients.slots.values());
    return this.order;
  }

  scales(imputation: ModelOptions["imputation"]): Scales {
    this.measured[imputation] ??= measureScales(this.columns, this.patients, this.slots, imputation);
    return this.measured[imputation];
  }

  get patterns(): Patterns {
    this.sorted ??= byPattern(this.patients, this.slots, this.measured.paper ?? this.scales("tuned"));
    return this.sorted;
  }
}
