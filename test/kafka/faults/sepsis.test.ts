import { createReadStream, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createGunzip } from "node:zlib";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { metricSum } from "../../support/broker-node.js";
import { isFaultRun, noBroker, scenario } from "../../support/broker-scenario.js";
import { jsonLines } from "../../support/cli.js";
import { hasSharedData, sharedPath } from "../../support/prerequisite.js";
import { rowsBefore } from "./physionet-rows.js";
import { stopWhenDrained } from "./verdict.js";

const MONTH_END = "2024-02-01";

/** What must be equal, by row. The feed ends with the month, and only discharges lie beyond it. */
function inTheMonth(forecasts) {
  return forecasts
    .map(({ patient, time, value, alert, modelId }) => [
      `${patient} ${new Date(time).toISOString()}`,
      value,
      alert,
      modelId,
    ])
    .filter(([row]) => row.split(" ")[1] < MONTH_END)
    .sort(([a], [b]) => (a < b ? -1 : 1));
}

it.runIf(isFaultRun && !noBroker && hasSharedData())(
  "gives each hour of a month of intensive care replay's forecast and alert once, with a node killed on the way",
  { timeout: 900_000 },
  async () => {
    const { anchor, variables, cohorts } = parse(
      readFileSync(sharedPath("configs/physionet-sepsis.yaml"), "utf8"),
    );
    const sources = (topic) => [{ topic: `${topic}-stays`, fields: { time: "admitted" } }, { topic }];
    const sepsis12 = { ...cohorts.sepsis12, fhir: "alerts" };
    const s = scenario({ anchor, variables, cohorts: { sepsis12 }, sources });
    const files = [];
    for (const [name, topic, column] of [
      ["stays", `${s.topic}-stays`, 5],
      ["hours", s.topic, 1],
    ]) {
      const input = createReadStream(sharedPath(`data/physionet2019/${name}.csv.gz`)).pipe(createGunzip());
      writeFileSync(join(s.folder, `${name}.csv`), await rowsBefore(input, MONTH_END, column));
      files.push(`${topic}=${join(s.folder, `${name}.csv`)}`);
    }
    async function replay(name) {
      const out = join(s.folder, name);
      expect(await s.command("replay", ...files, "--out", out)).toMatchObject({ status: 0 });
      return out;
    }
    const models = join(await replay("fitted"), "models/sepsis12");
    s.reconfigure({
      cohorts: { sepsis12: { ...sepsis12, serve: join(models, readdirSync(models).sort().at(-1)) } },
    });
    const replayed = inTheMonth(
      jsonLines(readFileSync(join(await replay("served"), "forecasts.jsonl"), "utf8")),
    );

    expect(await s.command("produce", ...files)).toMatchObject({ status: 0 });
    const first = s.startNode();
    const counted = async () => metricSum((await first.get("/metrics")).text, "sprime_forecasts_total");
    await first.until("some forecasts", async () => (await counted()) > 5000, 300_000);
    await first.stop("SIGKILL");
    const beforeKill = (await s.read("forecasts")).length;
    await stopWhenDrained(s, [s.startNode()]);

    const forecasts = await s.read("forecasts");
    const streamed = inTheMonth(forecasts);
    const alerts = streamed.filter(([, , alert]) => alert).length;
    console.log(
      `${streamed.length} forecasts and ${alerts} alerts; ${beforeKill} forecasts came before the kill`,
    );
    expect(beforeKill).toBeLessThan(replayed.length);
    expect(alerts).toBeGreaterThan(100);
    expect(streamed.length).toBe(replayed.length);
    expect(streamed.filter((row, i) => String(row) !== String(replayed[i])).slice(0, 5)).toEqual([]);
    const resources = (await s.raw(".risk-assessments")).map(({ key }) => String(key));
    expect(new Set(resources).size).toBe(resources.length);
    expect(resources).toHaveLength(forecasts.filter(({ alert }) => alert).length);
  },
);
