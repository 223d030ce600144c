export { resamplePatients } from "./chance";
export { condense } from "./condense";
export { indexDonors, listDonors, offerGifts } from "./donor-lists";
export { drawGaps } from "./draws";
export { evaluatePartial } from "./partial-likelihood";
export { addWeightedGram, multiplyAllRows, sumAllRows } from "./products";
export { sweepColumns } from "./sweep";
