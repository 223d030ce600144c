export { condense } from "./condense";
export { indexDonors, listDonors, offerGifts } from "./donor-lists";
export { drawGaps } from "./draws";
export { resamplePatients } from "./random";
export { sweepColumns } from "./sweep";
