export { addWeightedGram, multiplyAllRows, sumAllRows } from "../products";
export { condense } from "./condense";
export { indexDonors, listDonors, offerGifts } from "./donor-lists";
export { drawGaps } from "./draws";
export { evaluatePartial } from "./partial-likelihood";
export { resamplePatients } from "./random";
export { sweepColumns } from "./sweep";
