import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { configWarnings, loadConfig, parseConfig } from "../../src/config/load.js";
import { scratchFolder } from "../support/cli.js";
import { hasSharedData, sharedPath } from "../support/prerequisite.js";

const VALID = `name: icu
sources:
  - topic: feed
variables:
  age: { range: [0, 120] }
  größe: { from: [007, 1.0], unit: µmol/L }
  result: { during: [24h, 2d] }
cohorts:
  kidney:
    outcome: result
    window: { type: sliding, size: 90d }
`;
const reference = (name) => `$\{${name}}`;

function errorOf(text, env = {}) {
  try {
    parseConfig(text, { file: "c.yaml", env });
  } catch (error) {
    return error.message;
  }
  return "no error";
}

it.runIf(hasSharedData()).each(["wide", "events"])("loads physionet-%s.yaml", (name) => {
  const config = loadConfig(sharedPath(`configs/physionet-${name}.yaml`));
  expect(config.cohorts[0].covariates).toHaveLength(40);
  expect(configWarnings(config)).toEqual([]);
});

it("fills in defaults, and keeps codes as they were typed", () => {
  const { variables, cohorts, http } = parseConfig(VALID);
  expect(variables.map(({ from }) => from)).toEqual([["age"], ["007", "1.0"], ["result"]]);
  expect(cohorts[0]).toMatchObject({
    covariates: ["age", "größe"],
    refit: { every: 3_600_000 },
    model: { lambda: "cv" },
  });
  expect(http.host).toBe("127.0.0.1");
});

describe("an error gives the line, the key and what was expected", () => {
  it.each([
    ["range: [0", "rang: [0", "c.yaml:5: variables.age.rang: unknown key; did you mean range?"],
    ["[0, 120]", "[120, 0]", "c.yaml:5: variables.age.range: expected the lower bound first"],
    [
      "90d",
      "90",
      "c.yaml:11: cohorts.kidney.window.size: expected a duration such as 500ms, 30s, 15m, 24h, 90d or 2w",
    ],
    [
      "sliding",
      "hopping",
      "c.yaml:11: cohorts.kidney.window.type: expected a window of type sliding, tumbling or cumulative",
    ],
    [
      "outcome: result",
      "outcome: resalt",
      "c.yaml:10: cohorts.kidney.outcome: expected a variable, and none is named resalt; did you mean result?",
    ],
    ["name: icu\n", "", "c.yaml:1: name: missing; expected text"],
    [
      "topic: feed",
      "topic: icu.imputed",
      "c.yaml:3: sources.0.topic: expected a topic other than the node's own",
    ],
    ["  age:", "  result:", "c.yaml:7: not valid YAML: this key is given twice"],
    ["  age:", "  __proto__:", "c.yaml:5: __proto__ cannot be used as a name"],
    ["feed", reference("TOPIC"), "c.yaml:3: the environment variable TOPIC is not set"],
  ])("%s as %s", (from, to, message) => {
    expect(errorOf(VALID.replace(from, to))).toBe(message);
  });

  it("lists errors of form and of meaning in one run", () => {
    const lines = errorOf(
      VALID.replace("unit:", "unti:").replace("outcome: result", "outcome: nothing"),
    ).split("\n");
    expect(lines.map((line) => line.split(":")[1])).toEqual(["6", "10"]);
  });

  it("says what an empty file lacks", () => {
    expect(errorOf("")).toBe("c.yaml:1: the file: expected keys and values");
  });
});

describe("the environment and secrets", () => {
  const kafka = (sasl) =>
    `${VALID}http: { port: ${reference("PORT:-1")} }\nkafka:\n  brokers: [${reference("BROKER")}]\n  sasl: { mechanism: plain, username: u, ${sasl} }\n`;
  const env = { BROKER: "localhost:9092", PORT: "80", SECRET: "12: {#34" };

  it("fills in values without letting them change the structure", () => {
    const config = parseConfig(kafka(`password: ${reference("SECRET")}`), { env });
    expect([config.http.port, config.kafka.brokers, config.kafka.sasl.password]).toEqual([
      80,
      [env.BROKER],
      env.SECRET,
    ]);
  });

  it("reads a secret from a file beside the configuration", () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, "secret"), "hunter2\r\n");
    expect(
      parseConfig(kafka("passwordFile: secret"), { env, file: join(folder, "c.yaml") }).kafka.sasl.password,
    ).toBe("hunter2");
  });

  it.each([
    'password: "MARKED',
    "password: [MARKED]",
    "password: *MARKED",
    "password: MARKED, passwordFile: x",
    'password: "\\MARKED"',
  ])("does not print %s", (sasl) => {
    expect(errorOf(kafka(sasl), env)).toMatch(/^c.yaml:1\d: (?![\s\S]*ARKED)/);
  });
});

it.each([
  ["a byte-order mark and CRLF", Buffer.from(`\uFEFF${VALID.replaceAll("\n", "\r\n")}`)],
  ["CR", Buffer.from(VALID.replaceAll("\n", "\r"))],
  ["UTF-16", Buffer.from(`\uFEFF${VALID}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(VALID, "utf16le").swap16()],
  ["Windows-1252", Buffer.from(VALID, "latin1")],
])("reads a file saved with %s", (_, bytes) => {
  const path = join(scratchFolder(), "c.yaml");
  writeFileSync(path, bytes);
  expect(loadConfig(path)).toEqual(parseConfig(VALID));
});

it.each([
  ["{ type: sliding, size: 1d }", /window of 1d is too short/],
  ["{ type: tumbling, size: 30d, grace: 1h }", /grace of 1h is too short/],
])("warns that the outcome cannot arrive in %s", (window, warning) => {
  expect(configWarnings(parseConfig(VALID.replace(/\{ type.*/, window))).join()).toMatch(warning);
});

it("has a manual page and a JSON Schema that are up to date, and an example that loads", () => {
  expect(spawnSync(process.execPath, ["scripts/generate-config-docs.mjs", "--check"]).status).toBe(0);
  const [, example] = /```yaml\n(.*?)```/s.exec(readFileSync("docs/configuration.md", "utf8"));
  expect(parseConfig(example).name).toBe("icu");
});

it("lists only the first syntax errors of a data file that is named by mistake", () => {
  const lines = errorOf('{"patient":"MARKER"}\n'.repeat(100)).split("\n");
  expect(lines.length).toBeLessThanOrEqual(10);
  expect(lines.join()).not.toContain("MARKER");
});

const PLAIN = `name: icu
sources:
  - topic: feed
variables:
  age: { from: ["Age"], range: [-1, 120] }
  y: {}
cohorts:
  c: { outcome: y, minPatients: 50, window: { type: sliding, size: 90d } }
`;

it.each([
  ["non-breaking spaces", PLAIN.replaceAll(" ", "\u00a0")],
  ["a Markdown fence", `\`\`\`yaml\n${PLAIN}\`\`\`\n`],
  ["quoted numbers", PLAIN.replace("50", '"50"').replace("120", "'120'")],
  ["curly quotes", PLAIN.replace('"Age"', "\u201cAge\u201d")],
  ["typeset dashes", PLAIN.replace("- topic", "\u2013 topic").replace("-1", "\u22121")],
  ["a zero-width space", PLAIN.replace("name", "\u200bname")],
])("reads YAML pasted with %s", (_, text) => {
  expect(parseConfig(text)).toEqual(parseConfig(PLAIN));
});

it("leaves what is inside quotes or a word as it was typed", () => {
  const { variables } = parseConfig(PLAIN.replace('"Age"', '"A\u00a0\u201cB\u201d", C\u00a0D'));
  expect(variables[0].from).toEqual(["A\u00a0\u201cB\u201d", "C\u00a0D"]);
});

it("lists errors between keys beside those of keys that cannot be left out", () => {
  const text = PLAIN.replace("icu", "i c u").replace("topic: feed", "format: result").replace("120", "old");
  const lines = [1, 3, 5, 8, 8].map((line) => `configuration:${line}: .*`).join("\n");
  expect(() => parseConfig(text.replace("90d", "90").replace("outcome: y", "outcome: z"))).toThrow(
    new RegExp(`^${lines}$`),
  );
});
