import { describe, expect, it } from "vitest";
import { readMessages } from "../../src/files/read-messages.js";
import { listInputs } from "../../src/files/sources/inputs.js";
import { configOf, decode, Keyed } from "../formats/decoding.js";
import { write } from "../formats/writers.js";
import { read, saved } from "./reading.js";

async function messagesOf(content, settings = {}) {
  const config = configOf(settings);
  const all = [];
  const refused = [];
  const inputs = listInputs([saved(content)], config, config.sources[0], () => {});
  const options = { onNotice() {}, onDeadLetter: (deadLetter) => refused.push({ deadLetter }) };
  for await (const { messages } of readMessages(inputs, config, options)) all.push(...messages);
  return [...all, ...refused];
}

describe("readMessages", () => {
  it.each([
    [
      "record",
      "Title\nPatient;Time;y;creatinine\n1.234;03/04/2024;1.234;<1,234\np2;25/04/2024;0,5;see note\n;;1;\n",
    ],
    ["record", "patient,time,y\np1,3/4/24 1:05 PM,1\np2,3/13/24,2\n"],
    ["record", "patient;time;y\np1;2024-03-01;1.234\n"],
    [
      "record",
      '{"patient":9007199254740993,"time":"04/03/2024","y":"1,234"}\n{broken\n{"patient":"q","time":"04/25/2024","y":"0.5"}',
    ],
    ["result", "patient,time,code,value,unit\np1,2024-03-01,2160-0,106.1,umol/L\np1,2024-03-01,other,1,\n"],
    ["fhir", JSON.stringify(write("fhir", {}), null, 2)],
    ["hl7v2", `\v${write("hl7v2", {})}\r\x1c\r\v${write("hl7v2", { patient: "p2" })}\r\x1c\r`],
  ])("sends what makes the node read a %s file as replay does (%#)", async (format, content) => {
    const settings = { source: { format } };
    const messages = await messagesOf(content, settings);
    const onKafka = decode(
      messages.map(({ key, value }) => new Keyed(key, value)),
      settings,
    );
    const { rows, rejected, unknown, codes } = await read(content, settings);
    expect(rows).not.toEqual([]);
    expect([onKafka.rows, onKafka.rejected, onKafka.unknown, onKafka.codes]).toEqual([
      rows,
      rejected,
      unknown,
      codes,
    ]);
  });

  it("keys by the patient as the file has it, and keeps back what the node would misread", async () => {
    const settings = {
      source: { format: "result" },
      pseudonymize: { key: `$\{KEY}` },
      env: { KEY: "0123456789abcdef" },
    };
    const content = "patient,time,code,value\n007,2024-03-01,y,1\n007,,y,1\n007,2024-03-01,y,1,5\n";
    expect(await messagesOf(content, settings)).toMatchObject([
      { key: "007" },
      { deadLetter: { code: "no_time", payload: null } },
      { deadLetter: { code: "malformed", payload: null } },
    ]);
  });
});
