import { expect, it } from "vitest";
import { decode } from "../decoding.js";

const EVENTS = [
  { patient: "p", time: null, code: "GENDER//M", value: null },
  { patient: "p", time: null, code: "HEIGHT", value: 180 },
  { patient: "p", time: "1974-03-01T00:00:00", code: "MEDS_BIRTH", value: null },
  { patient: "p", time: "2024-03-01T10:00:00", code: "creatinine", value: 1.2 },
];
const variables = {
  age: { from: ["birthDate"] },
  sex: { from: ["GENDER//*"], levels: ["F", "M"] },
  HEIGHT: {},
};

it("reads results with no time, a level in a code, and birth as an event", () => {
  expect(decode(EVENTS, { source: { format: "result", noTime: "timeless" }, variables })).toMatchObject({
    rows: [
      {
        time: "2024-03-01T10:00:00.000Z",
        values: { age: expect.closeTo(50, 1), sex: "M", HEIGHT: 180, creatinine: 1.2 },
      },
    ],
    letters: [],
  });
});

it("names the setting that results with no time need", () => {
  const { letters } = decode(EVENTS.slice(0, 1), { source: { format: "result" }, variables });
  expect(letters).toMatchObject([{ code: "no_time", message: expect.stringContaining("noTime: timeless") }]);
});
