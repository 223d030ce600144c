import { execFile } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { promisify } from "node:util";
import { expect, it } from "vitest";
import { scratchFile } from "../support/assembled.js";
import { CLI, sprime } from "../support/cli.js";

const configuration = ({
  source = "format: record",
  variables = "x: {}",
  cohort = "",
  top = "",
}) => `name: test
sources: [{ topic: feed, ${source} }]
variables: { y: { unit: g }, ${variables} }
cohorts: { all: { outcome: y, window: { type: sliding, size: 7d }, ${cohort} } }
${top}`;
const check = (parts, ...flags) =>
  sprime(["check", "--config", scratchFile(configuration(parts), "c.yaml"), ...flags]);

it("passes a valid configuration in silence", () => {
  expect(check({})).toMatchObject({
    status: 0,
    stderr: "",
    stdout: expect.stringMatching(/c.yaml is valid\n$/),
  });
});

it("reports every error with its line", () => {
  const { status, stderr } = check({ source: "format: xml", cohort: "minPatient: 3" });
  expect(status).toBe(2);
  expect(stderr).toMatch(/c.yaml:2: sources.0.format.*\n.*c.yaml:4: .*minPatients/);
});

it("warns of units, analytes and HL7 fields that will not work as meant", () => {
  const variables =
    'x: {}, a: { unit: furlongs }, urea: { from: ["3094-0"], unit: mg/dL }, sex: { levels: [F, M] }';
  const { status, stderr } = check({ source: "format: hl7v2", variables, cohort: "splitBy: site" });
  expect(status).toBe(0);
  expect(stderr.trim().split("\n")).toEqual([
    expect.stringContaining("furlongs is not understood"),
    expect.stringContaining("both urea and bun"),
    expect.stringMatching(/take values as they come: x$/),
    expect.stringContaining("has no field site"),
  ]);
});

it("opens every Avro schema", () => {
  const { status, stderr } = check({
    source: `avroSchemas: [absent.avsc, ${scratchFile("{", "broken.avsc")}]`,
  });
  expect(status).toBe(2);
  expect(stderr).toMatch(/absent.avsc.*\n.*broken.avsc/);
});

it("fails with the address of a broker that hangs up, and needs one to connect to", async () => {
  const server = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  await once(server, "listening");
  const address = `127.0.0.1:${server.address().port}`;
  const path = scratchFile(configuration({ top: `kafka: { brokers: ["${address}"] }` }));
  const failure = await promisify(execFile)(process.execPath, [
    CLI,
    "check",
    "--config",
    path,
    "--connect",
  ]).catch((error) => error);
  server.close();
  expect(failure).toMatchObject({ code: 1, stderr: expect.stringContaining(address) });
  expect(check({}, "--connect").status).toBe(2);
});
