import { expect, it } from "vitest";
import { read } from "./reading.js";

it.each([
  ["R's write.table", '"patient" "time" "creatinine" "y"\n"1" "p 1" "2024-03-01 00:00" NA 2\n'],
  ["single spaces and an empty cell", 'patient time creatinine y\n"p 1" 2024-03-01  2\n'],
  [
    "columns that are lined up",
    '  patient   time         creatinine   y\n  "p 1"     2024-03-01   .            2\n',
  ],
])("reads %s", async (_, content) => {
  expect(await read(content)).toMatchObject({ rows: [{ patient: "p 1", values: { y: 2 } }], letters: [] });
});

it("names the spaces where a value holds one", async () => {
  const { letters } = await read("patient time y\np1 2024-03-01 10:30 2\n");
  expect(letters).toMatchObject([{ message: expect.stringContaining("separated by spaces") }]);
});
