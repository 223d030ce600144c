import { workspace } from "../../native/workspace.js";
import { mix, uniformStream } from "../../random.js";
import type { WindowTable } from "../../table.js";
import type { ModelOptions } from "../../types.js";
import { fitGaussian, independentGaussian } from "../gaussian.js";
import { type Filled, workingRow } from "../imputation.js";
import { loadRows } from "../load-rows.js";
import { fitMargins, type HeldOutError } from "../margins.js";
import { inNameOrder } from "../name-order.js";
import { featuresOf } from "../patterns.js";
import { PaperImputer, type PaperSnapshot } from "./imputer.js";
import type { PaperDonors } from "./kernel.js";

const GAUSSIAN_PATIENTS = 10_000;
const HELD_OUT_ROWS = 300;

/**
 * Imputation errors on held-out rows. Each row hides the features that a random row lacks, or one random
 * feature if that would hide nothing. A row's own patient is never its donor.
 */
function heldOutErrors(
  table: WindowTable,
  order: Int32Array,
  donors: PaperDonors,
  imputer: PaperImputer,
  seed: number,
): HeldOutError[][] {
  const { features, cellStart, cellFeature } = table;
  const uniform = uniformStream(mix(1, seed));
  const heldOut = Array.from({ length: Math.min(HELD_OUT_ROWS, table.rows) }, (_, position) => {
    const truths = donors.rows.subarray(position * features, (position + 1) * features);
    const patternRow = Math.floor(uniform() * table.rows);
    const hidden = [...cellFeature.subarray(cellStart[patternRow], cellStart[patternRow + 1])];
    if (hidden.every((j) => Number.isNaN(truths[j])))
      hidden.push(donors.byName[Math.floor(uniform() * features)]!);
    const z = truths.map((value, j) => (hidden.includes(j) ? Number.NaN : value));
    return { position, truths, z, pattern: z.map((value) => Number(Number.isNaN(value))).join("") };
  });
  const errors = Array.from({ length: features }, (): HeldOutError[] => []);
  const row = workingRow(table.width);
  const episodes = new Map(
    heldOut.map(({ position }) => [table.patientOf(order[position]!), new Set<number>()]),
  );
  for (const [position, member] of order.entries()) episodes.get(table.patientOf(member))?.add(position);
  // The rows are sorted by pattern, so that each pattern's donors are gathered once.
  for (const { position, truths, z } of heldOut.sort((a, b) => (a.pattern < b.pattern ? -1 : 1))) {
    row.z.set(z);
    imputer.fill(row, episodes.get(table.patientOf(order[position]!)));
    for (const [j, truth] of truths.entries()) {
      if (Number.isNaN(z[j]) && !Number.isNaN(truth))
        errors[j]!.push({ estimate: row.z[j]!, error: (truth - row.z[j]!) / row.deviations[j]! });
    }
  }
  return errors;
}

/** Fills a new table as the paper does. `order` lists its rows by hash. */
export function fillAsPaper(
  table: WindowTable,
  order: Int32Array,
  options: ModelOptions,
): Filled<PaperSnapshot> {
  const { features, width, scales, cellStart, cellFeature } = table;
  const rows = new Float64Array(table.rows * features);
  for (const [position, row] of order.entries()) {
    rows.set(table.z.subarray(row * width, row * width + features), position * features);
  }
  const bandwidth = options.bandwidth === "auto" ? table.rows ** (-1 / 3) : options.bandwidth;
  const byName = featuresOf(scales, inNameOrder(scales.columns));
  const donors = {
    options,
    bandwidth,
    features,
    byName,
    ids: Array.from(order, (row) => table.idOf(row)),
    rows,
  };
  const gaussian = workspace().scoped(() => {
    const sample = loadRows(table, order.subarray(0, GAUSSIAN_PATIENTS).toSorted());
    return fitGaussian(sample, 2 * features, independentGaussian(features, width), 12);
  });
  const withoutMargins = { imputation: "paper", donors, gaussian, margins: [] } as const;
  const imputer = new PaperImputer(scales, withoutMargins);

  let gapsWithoutDonor = 0;
  const working = workingRow(width);
  for (let row = 0; row < table.rows; row++) {
    if (cellStart[row] === cellStart[row + 1]) continue;
    working.z.set(table.z.subarray(row * width, row * width + features));
    imputer.fill(working);
    for (const j of cellFeature.subarray(cellStart[row], cellStart[row + 1])) {
      table.z[row * width + j] = working.z[j]!;
      if (working.donors[j] === 0) gapsWithoutDonor++;
    }
  }
  const donorsCapped = imputer.kernel.capped;
  const margins = fitMargins(scales, heldOutErrors(table, order, donors, imputer, options.seed), [
    ...table.scales.features.keys(),
  ]);
  return { snapshot: { ...withoutMargins, margins }, gapsWithoutDonor, donorsCapped };
}
