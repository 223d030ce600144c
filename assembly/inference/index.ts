export { condense } from "./condense";
export { indexDonors, listDonors, writeDonorValues } from "./donor-lists";
export { drawGaps } from "./draws";
export { resamplePatients } from "./random";
export { sweepColumns } from "./sweep";
