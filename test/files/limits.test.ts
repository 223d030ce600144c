import { describe, expect, it } from "vitest";
import { LIMITS } from "../../src/limits.js";
import { decode } from "../formats/decoding.js";
import { jsonLines, sprime } from "../support/cli.js";
import { saved } from "./reading.js";

const MIB = 1 << 20;
const good = (patient, note = "0") => `{"patient":"${patient}","time":"2024-03-01","note":${note}}`;
const HOSTILE_JSON = [
  () => `"${"x".repeat(LIMITS.messageBytes)}"`,
  () => `${"[".repeat(4 * MIB)}${"]".repeat(4 * MIB)}`,
  () => `[${"0,".repeat(LIMITS.arrayLength)}0]`,
  () => `[${`[${"{},".repeat(50_000)}{}],`.repeat(90)}0]`,
];

function inspect(content) {
  const config =
    "name: t\nsources: [{topic: t}]\nvariables: {x: {}, y: {}}\ncohorts: {c: {outcome: y, window: {type: cumulative}}}";
  const env = { ...process.env, NODE_OPTIONS: "--max-old-space-size=256" };
  const { stdout, stderr, status } = sprime(["inspect", saved(content), "--config", saved(config)], { env });
  return { status, patients: jsonLines(stdout).map(({ patient }) => patient), stderr };
}

describe("past a limit, under a 256 MB heap, only that message is lost", () => {
  it.each([
    ["JSON Lines", (values) => values.join("\n")],
    ["a JSON list on one line", (values) => `[${values}]`],
  ])("in %s", (_, join) => {
    const result = inspect(join([good("a"), ...HOSTILE_JSON.map((note) => good("x", note())), good("b")]));
    expect(result).toMatchObject({
      status: 0,
      patients: ["a", "b"],
      stderr: expect.stringContaining("Dead letters: 4"),
    });
    expect(result.stderr.match(/too_large/g)).toHaveLength(4);
  });

  it("in a table", () => {
    const lines = [
      `x,2024-03-01,${"1".repeat(LIMITS.lineBytes + MIB)}`,
      ",".repeat(15 * MIB),
      `a,2024-03-01,${"1 ".repeat(4 * MIB)}`,
      `x,2024-03-01,"${"\n".repeat(MIB)}`,
    ];
    const result = inspect(`patient,time,y\n${lines.join("\n")}\nb,2024-03-01,1\n`);
    expect(result).toMatchObject({
      status: 0,
      patients: ["a", "b"],
      stderr: expect.stringContaining("Dead letters: 3"),
    });
  });
});

it("refuses the same on Kafka, with the payload cut to fit", () => {
  const { letters, rows } = decode([...HOSTILE_JSON.map((note) => good("x", note())), good("b")]);
  const cut = ["too_large", true, LIMITS.deadLetterPayloadBytes];
  expect(letters.map(({ code, truncated, payload }) => [code, truncated, payload.length])).toEqual(
    Array(4).fill(cut),
  );
  expect(rows).toHaveLength(1);
});
