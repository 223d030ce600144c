import type { Kernel } from "../../estimator/native/kernel.js";
import { Workspace } from "../../estimator/native/workspace.js";
import type { Cell } from "../../formats/rows/flatten.js";

const LONGEST_LINE = 1 << 15;

/** A line in WebAssembly memory, and what `scanCells` finds in it. */
interface ScannedLine {
  readonly kernel: Kernel;
  readonly bytes: Buffer;
  readonly values: Float64Array;
  readonly ends: Int32Array;
}

let scanned: ScannedLine | undefined;

function allocateScanBuffers(): ScannedLine {
  const space = new Workspace();
  const [values, ends] = [space.unsetDoubles(LONGEST_LINE + 1), space.unsetInts(LONGEST_LINE + 1)];
  const { buffer, byteOffset, byteLength } = space.unsetInts(LONGEST_LINE / 2 + 1);
  return { kernel: space.kernel, bytes: Buffer.from(buffer, byteOffset, byteLength), values, ends };
}

/** A row of numbers only. It is kept apart from `mixedCells`, or V8 would box the numbers of every row. */
function plainCells({ values }: ScannedLine, width: number): number[] {
  const cells: number[] = new Array(width);
  for (let column = 0; column < width; column++) cells[column] = values[column]!;
  return cells;
}

function mixedCells({ values, ends }: ScannedLine, width: number, line: string): Cell[] {
  const cells: Cell[] = new Array(width);
  for (let column = 0, start = 0; column < width; start = ends[column++]! + 1)
    cells[column] = values[column] === Infinity ? line.slice(start, ends[column]) : values[column]!;
  return cells;
}

/**
 * Cuts a line with no quotes into `width` cells. Returns null if the line has another width, has no number or
 * is too long. A cell becomes a number only if `String` gives its text back exactly, and an empty one becomes
 * NaN. So no spelling is lost, and a table of numbers makes no string for each cell.
 */
export function cutNumberCells(line: string, delimiter: number, width: number): Cell[] | null {
  if (line.length > LONGEST_LINE) return null;
  scanned ??= allocateScanBuffers();
  const { kernel, bytes, values, ends } = scanned;
  bytes.write(line, "utf16le");
  const texts = kernel.scanCells(
    values.byteOffset,
    ends.byteOffset,
    bytes.byteOffset,
    line.length,
    delimiter,
    width,
  );
  if (texts < 0) return null;
  return texts === 0 ? plainCells(scanned, width) : mixedCells(scanned, width, line);
}

/** Turns a number from `cutNumberCells` back into the cell's original text. */
export function asWritten(cell: Cell): Cell {
  if (typeof cell !== "number") return cell;
  return Number.isNaN(cell) ? "" : String(cell);
}
