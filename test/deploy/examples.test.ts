import { readdirSync, readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { configWarnings, parseConfig } from "../../src/config/load.js";
import { fieldWarnings } from "../../src/formats/hl7v2/warnings.js";
import { unitWarnings } from "../../src/formats/units/warnings.js";
import { assembled, scratchFile } from "../support/assembled.js";

const FOLDER = fileURLToPath(new URL("../../deploy/examples/", import.meta.url));
const env = { KAFKA_PASSWORD: "a", REGISTRY_PASSWORD: "b", PSEUDONYM_KEY: "0123456789abcdef" };
const textOf = (name) => readFileSync(FOLDER + name, "utf8");
const load = (name) => parseConfig(textOf(name), { file: FOLDER + name, env });

it.each(readdirSync(FOLDER))("loads %s with no warning", (name) => {
  const config = load(name);
  expect([...configWarnings(config), ...unitWarnings(config), ...fieldWarnings(config)]).toEqual([]);
});

it("has an example of each format", () => {
  const formats = readdirSync(FOLDER).flatMap((name) => load(name).sources.map(({ format }) => format));
  expect(new Set(formats)).toEqual(new Set(["record", "result", "fhir", "hl7v2"]));
});

it.each(["record.yaml", "result.yaml", "debezium.yaml"])("reads the message that %s shows", async (name) => {
  const message = /^# +(\{.*\})$/m.exec(textOf(name))[1];
  const { rows } = await assembled([scratchFile(message)], load(name));
  expect(rows).toMatchObject([
    { time: "2024-03-01T10:00:00.000Z", values: { creatinine: expect.closeTo(1.2, 3) } },
  ]);
});
