import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, inject, it, onTestFinished } from "vitest";
import { parse, stringify } from "yaml";
import { DemoPipeline } from "../../../src/cli/demo/pipeline.js";
import { loadConfig } from "../../../src/config/load.js";
import { Sender } from "../../../src/kafka/send.js";
import { hasProgram, served, servingMonitor } from "../../observe/sample-node.js";
import { launch, metricSum, startNode } from "../../support/broker-node.js";
import { freePort, until } from "../../support/broker-wait.js";
import { scratchFolder } from "../../support/cli.js";

const deployed = (file: string) => fileURLToPath(new URL(`../../../deploy/${file}`, import.meta.url));
const readDeployed = (file: string) => parse(readFileSync(deployed(file), "utf8"));

/** The queries that the demo, standing still, has no data for, and those that Compose's young node has none for. */
const OF_A_STREAM = /sprime_(lag_messages|refit_duration)/;
const OF_FORECASTS = /sprime_(validation|calibration|subgroup|model_events)/;
/** Those that need a pinned model or alerts, which a monitor with made-up figures stands in for. */
const OF_SERVING = /sprime_(serving|shadow|forecast|alerts|validation_alert|late_values|source_silent)/;

/** Compose's node and feed, on the tests' broker. */
async function startHospital() {
  const file = join(scratchFolder(), "sprime.yaml");
  const kafka = { brokers: [inject("broker")], partitions: 3 };
  writeFileSync(file, stringify({ ...readDeployed("compose/sprime.yaml"), kafka, http: { port: 0 } }));
  const config = loadConfig(file);
  const sender = await Sender.open(config, config.sources[0].topic);
  await sender.send([{ key: null, value: Buffer.from("for the dead letters' panel") }]);
  sender.close();
  const feed = launch(["demo", "--feed", "--config", file]);
  const node = startNode(file);
  onTestFinished(() => {
    for (const { child } of [feed, node]) child.kill("SIGKILL");
  });
  await node.ready();
  await node.until("the hospital's messages", async () => {
    expect(feed.child.exitCode, feed.output.stderr).toBeNull();
    return metricSum((await node.get("/metrics")).text, "sprime_messages_total") > 1;
  });
  return { feed, node };
}

/** The demo, as far as its first scored forecasts of death. On the wall clock those would take minutes. */
async function startDemo() {
  const demo = new DemoPipeline(undefined);
  await demo.playUntil(90);
  return served(demo.monitor);
}

/** Prometheus on the deployed configuration and rules, in a hurry. */
async function startPrometheus(node: string, others: Record<string, string>) {
  const folder = scratchFolder();
  const config = readDeployed("prometheus/prometheus.yml");
  config.global = { scrape_interval: "1s", evaluation_interval: "1s" };
  config.scrape_configs[0].static_configs = [{ targets: [node] }];
  for (const [job, url] of Object.entries(others))
    config.scrape_configs.push({ job_name: job, static_configs: [{ targets: [new URL(url).host] }] });
  const groups = readDeployed("prometheus/alerts.yml").groups.map((group) => ({ ...group, interval: "1s" }));
  writeFileSync(join(folder, "prometheus.yml"), stringify(config));
  writeFileSync(join(folder, "alerts.yml"), stringify({ groups }));
  const address = `127.0.0.1:${await freePort()}`;
  const flags = [
    "--config.file=prometheus.yml",
    "--storage.tsdb.path=data",
    `--web.listen-address=${address}`,
  ];
  const prometheus = spawn("prometheus", flags, { cwd: folder, stdio: "ignore" });
  onTestFinished(async () => void (prometheus.kill("SIGKILL") && (await once(prometheus, "exit"))));
  return async (path: string, parameters = {}) => {
    const answer = await (
      await fetch(`http://${address}/api/v1/${path}?${new URLSearchParams(parameters)}`)
    ).json();
    if (answer.status !== "success") throw new Error(answer.error);
    return answer.data;
  };
}

it.runIf(inject("broker") && hasProgram("prometheus"))(
  "Prometheus scrapes a node on Kafka, every query of the dashboard returns data, and no alert fires",
  async () => {
    const demo = await startDemo();
    const { feed, node } = await startHospital();
    const pinned = await served(servingMonitor({ silentSources: [] }));
    const ask = await startPrometheus(new URL(await node.url()).host, { demo: demo.url, pinned: pinned.url });
    const { panels, templating } = readDeployed("grafana/dashboards/sprime.json");
    const queries = panels.flatMap(({ targets = [] }) => targets.map(({ expr }) => expr));
    expect(queries.length).toBeGreaterThan(25);

    const choices = [
      { job: "sprime", cohort: "kidney", covariate: "lactate", group: ".*" },
      { job: "sprime", cohort: "kidney_by_site", covariate: "crp", group: "west" },
      { job: "demo", cohort: "mortality", covariate: "cystatin_c", group: ".*" },
      { job: "pinned", cohort: "kidney", covariate: "lactate", group: "north" },
    ];
    for (const choice of choices) {
      const values = { ...choice, __rate_interval: "2m" };
      const filled = (query: string) => query.replace(/\$(\w+)/g, (_, name) => values[name]);
      for (const { name, type, query, allValue } of templating.list) {
        if (type !== "query" || choice[name] === allValue) continue;
        const [, series, label] = /^label_values\((.+), (\w+)\)$/.exec(filled(query))!;
        await node.until(query, async () =>
          (await ask(`label/${label}/values`, { "match[]": series })).includes(choice[name]),
        );
      }
      const lacked = choice.job === "demo" ? OF_A_STREAM : OF_FORECASTS;
      const hasData = (query: string) =>
        choice.job === "pinned" ? OF_SERVING.test(query) : !lacked.test(query) && !OF_SERVING.test(query);
      for (const query of queries.filter(hasData).map(filled)) {
        await node.until(query, async () =>
          (await ask("query", { query })).result.some(({ value }) => Number.isFinite(Number(value[1]))),
        );
      }
    }
    expect(queries.filter((query) => OF_A_STREAM.test(query) && OF_FORECASTS.test(query))).toEqual([]);

    const effectsOf = async (job: string, cohort: string) => {
      const { expr } = panels.find(({ type, title }) => type === "table" && title === "Effects").targets[0];
      const query = expr.replaceAll("$job", job).replaceAll("$cohort", cohort).replaceAll("$group", ".*");
      const { result } = await ask("query", { query });
      return Object.fromEntries(
        result.map(({ metric, value }) => [metric.covariate, { ...metric, value: +value[1] }]),
      );
    };
    for (const [cohort, shown] of [
      ["mortality", Math.exp],
      ["kidney", Number],
    ] as const) {
      const line = new RegExp(`^sprime_effect{cohort="${cohort}".*"cystatin_c"} (.+)`, "m");
      const value = expect.closeTo(shown(+line.exec(await demo.text("/metrics"))![1]));
      expect((await effectsOf("demo", cohort)).cystatin_c).toMatchObject({
        value,
        contrast: "per log mg/L",
        caveat: "mostly imputed",
      });
    }

    const rules = async () => (await ask("rules")).groups.flatMap((group) => group.rules);
    await until("every rule to run", async () => (await rules()).every(({ health }) => health === "ok"));
    expect((await rules()).filter(({ state }) => state === "firing")).toEqual([]);

    const input = (await node.get("/metrics")).text;
    const check = spawnSync("promtool", ["check", "metrics"], { input, encoding: "utf8" });
    expect(check.status, check.stderr).toBe(0);
    expect(input + (await node.get("/")).text).not.toMatch(/sim-\w{8}/);

    feed.child.kill("SIGTERM");
    expect((await feed.ended).status).toBe(0);
  },
);
