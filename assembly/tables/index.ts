export { scanCells } from "./cells";
export { describeBetween, nextOutside } from "./columns";
