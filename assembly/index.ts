export { descend } from "./descent";
export { addPartGram, mirrorLower } from "./gram";
export { addScaled, multiplyTransposed, quadraticForm } from "./vector";
