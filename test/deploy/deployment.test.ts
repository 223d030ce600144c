import { spawnSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { configWarnings, loadConfig, parseConfig } from "../../src/config/load.js";
import { MetricsRegistry } from "../../src/observe/metrics/registry.js";
import { FEED_DAY_MS, hospitalConfig } from "../../src/simulate/hospital-config.js";
import { hasProgram, sampleMonitor } from "../observe/sample-node.js";
import { scratchFolder } from "../support/cli.js";

const path = (file: string) => fileURLToPath(new URL(`../../${file}`, import.meta.url));
const text = (file: string) => readFileSync(path(file), "utf8");
const yaml = (file: string) => parse(text(file), { merge: true });

describe("the alerts", () => {
  const alerts = yaml("deploy/prometheus/alerts.yml")
    .groups.flatMap(({ rules }) => rules)
    .filter(({ alert }) => alert);

  it.runIf(hasProgram("promtool")).each([
    ["check", "config", "prometheus.yml"],
    ["test", "rules", "alerts.test.yml"],
  ])("pass promtool %s %s", (verb, kind, file) => {
    const run = spawnSync("promtool", [verb, kind, path(`deploy/prometheus/${file}`)], { encoding: "utf8" });
    expect(run.status, run.stdout + run.stderr).toBe(0);
  });

  it.each(alerts)("have $alert seen to fire, in the manual, and with an action", ({ alert, annotations }) => {
    expect(text("deploy/prometheus/alerts.test.yml")).toContain(`alertname="${alert}"`);
    expect(text("docs/metrics.md")).toContain(`| \`${alert}\` |`);
    expect(annotations.action).toMatch(/\w/);
  });

  it("read only metrics that the node has", async () => {
    const served = await new MetricsRegistry(sampleMonitor()).render();
    const read = text("deploy/prometheus/alerts.yml").match(/(?<!:)\bsprime_\w+/g)!;
    expect(read.filter((name) => !served.includes(`# TYPE ${name} `))).toEqual([]);
  });
});

describe("docker-compose.yml", () => {
  const { services } = yaml("docker-compose.yml");
  const config = loadConfig(path("deploy/compose/sprime.yaml"));

  it.each(Object.keys(services))("pins %s and keeps it on loopback", (name) => {
    const { image, build, ports = [], healthcheck } = services[name];
    if (!build) expect(image).toMatch(/:v?\d+\.\d+\.\d+$/);
    expect(ports.filter((port: string) => !port.startsWith("127.0.0.1:"))).toEqual([]);
    expect(Boolean(healthcheck.test)).toBe(ports.length > 0);
  });

  it("has a node that reads what the simulated feed sends", () => {
    const { variables, sources, cohorts } = hospitalConfig(FEED_DAY_MS);
    expect(config).toMatchObject({ variables, sources });
    expect(config.cohorts[0].window).toEqual(cohorts[0].window);
    expect(configWarnings(config)).toEqual([]);
  });

  it("names each service as the others look for it", () => {
    expect(services.kafka.environment.KAFKA_ADVERTISED_LISTENERS).toContain(`//${config.kafka.brokers[0]},`);
    expect(Object.keys(services)).toContain(new URL(config.kafka.schemaRegistry.url).hostname);
    const [{ static_configs }] = yaml("deploy/prometheus/prometheus.yml").scrape_configs;
    expect(static_configs).toEqual([{ targets: [`sprime:${config.http.port}`] }]);
  });
});

it("has a Kubernetes configuration that loads with the secrets that the manual creates", () => {
  const [container] = yaml("deploy/kubernetes/deployment.yaml").spec.template.spec.containers;
  const { mountPath } = container.volumeMounts.find(({ name }) => name === "secrets");
  const folder = scratchFolder();
  for (const [, name] of text("docs/deployment.md").matchAll(/--from-file=([\w.-]+)/g)) {
    writeFileSync(join(folder, name), "sixteen characters\n");
  }
  const config = parseConfig(text("deploy/kubernetes/sprime.yaml").replaceAll(mountPath, folder));
  expect(config.http).toEqual({ host: "0.0.0.0", port: container.ports[0].containerPort });
  expect(readFileSync(config.kafka.ssl.caFile, "utf8")).toContain(config.kafka.sasl.password);
});
