import { createInterface } from "node:readline";

/** The header and the first rows of a CSV file that is sorted by the time in `column`. */
export async function rowsBefore(input, day, column = 1) {
  const rows = [];
  for await (const line of createInterface({ input })) {
    if (rows.length > 0 && line.split(",")[column] >= day) break;
    rows.push(line);
  }
  return `${rows.join("\n")}\n`;
}
