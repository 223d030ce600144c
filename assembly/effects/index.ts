export { condense } from "./condense";
export { indexDonors, listDonors } from "./donor-lists";
export { drawGaps, sweepColumn } from "./draws";
export { addWeightedGram, multiplyAllRows } from "./products";
