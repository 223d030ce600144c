export { TRANSFORMS, type Transform } from "../model/transforms.js";
