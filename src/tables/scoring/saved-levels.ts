import { indexOfLevel } from "../../model/file/masked-level.js";
import { levelFinder } from "../columns/levels.js";

/**
 * Gives a cell's index among a saved model's levels: NaN for a gap, and -1 for a level that is not there. `number` is
 * the cell as a number, by which `1,0` in a file with decimal commas is the level 1.
 */
export function savedLevelFinder(levels: readonly string[]): (cell: unknown, number: number) => number {
  const find = levelFinder(levels);
  const findAny = (cell: unknown): number => {
    // A cohort may declare a level such as `NA`, which a table would take for a gap.
    const exact = typeof cell === "string" ? levels.indexOf(cell) : -1;
    const index = exact >= 0 ? exact : find(cell);
    return index === -1 ? indexOfLevel(levels, String(cell)) : index;
  };
  return (cell, number) => {
    const index = findAny(cell);
    return index === -1 && !Number.isNaN(number) ? findAny(number) : index;
  };
}
