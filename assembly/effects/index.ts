export { condense } from "./condense";
export { drawGaps, listDonors, sweepGaps } from "./draws";
export { addWeightedGram, multiplyAllRows } from "./products";
