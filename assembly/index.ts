export { fitBends } from "./bends";
export { descend } from "./descent";
export { describeDonors, gatherPanel } from "./donors";
export { addMoments, conditionRows, invert } from "./gaussian";
export { addPartGram, mirrorLower } from "./gram";
export { describeReceivers } from "./receivers";
export { sumByBin } from "./relevance";
export { addScaled, quadraticForm } from "./vector";
export { weighDonors } from "./weights";
