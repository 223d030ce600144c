import { createReadStream, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createGunzip } from "node:zlib";
import { expect, it } from "vitest";
import { parse } from "yaml";
import { metricSum } from "../../support/broker-node.js";
import { isFaultRun, noBroker, scenario } from "../../support/broker-scenario.js";
import { jsonLines } from "../../support/cli.js";
import { hasSharedData, sharedPath } from "../../support/prerequisite.js";
import { rowsBefore } from "./physionet-rows.js";
import { expectReplaysWindows, expectVersionsInOrder, stopWhenDrained } from "./verdict.js";

/** The stays of the first two weeks, followed until both cohorts have mature ones. */
const RESULTS_UNTIL = "2024-01-15";
const STAYS_UNTIL = "2024-03-15";

it.runIf(isFaultRun && !noBroker && hasSharedData())(
  "gives replay's windows for a part of PhysioNet's feed, with a node killed on the way",
  { timeout: 600_000 },
  async () => {
    const { anchor, variables, cohorts } = parse(
      readFileSync(sharedPath("configs/physionet-mortality.yaml"), "utf8"),
    );
    for (const cohort of Object.values(cohorts)) cohort.minPatients = 200;
    const sources = (topic) => [
      { topic, format: "result" },
      { topic: `${topic}-stays`, format: "result" },
    ];
    const s = scenario({ kafka: { sessionTimeout: "10s" }, anchor, variables, cohorts, sources });
    const open = (name) => createReadStream(sharedPath(`data/physionet2012/${name}`));
    const [results, stays] = ["results.csv", "stays.csv"].map((name) => join(s.folder, name));
    writeFileSync(results, await rowsBefore(open("events.csv.gz").pipe(createGunzip()), RESULTS_UNTIL));
    writeFileSync(stays, await rowsBefore(open("stays.csv"), STAYS_UNTIL));
    const files = [`${s.topic}=${results}`, `${s.topic}-stays=${stays}`];
    expect(await s.command("produce", ...files)).toMatchObject({ status: 0 });

    const first = s.startNode();
    await first.until(
      "some patients",
      async () => metricSum((await first.get("/metrics")).text, "sprime_messages_total") > 10_000,
    );
    await first.stop("SIGKILL");
    const second = s.startNode();
    await second.until(
      "both models",
      async () => new Set((await s.read("coefficients")).map(({ cohort }) => cohort)).size === 2,
      300_000,
    );
    expect(metricSum((await second.get("/metrics")).text, "sprime_messages_total")).toBeGreaterThan(0);

    await stopWhenDrained(s, [second]);
    const updates = await expectReplaysWindows(s, files);
    expect(updates.map(({ family }) => family)).toEqual(["logistic", "cox"]);
    expectVersionsInOrder(await s.read("coefficients"));
    console.log(
      updates.map(
        ({ cohort, patients, withOutcome, events }) => `${cohort}: ${patients}, ${withOutcome}, ${events}`,
      ),
    );
  },
);

it.runIf(isFaultRun && !noBroker && hasSharedData())(
  "forecasts PhysioNet's whole backlog as well as a replay does",
  { timeout: 1_800_000 },
  async () => {
    const { anchor, variables, cohorts } = parse(
      readFileSync(sharedPath("configs/physionet-mortality.yaml"), "utf8"),
    );
    // Each file is in order of time, as a topic must be.
    const names = ["stays.csv", "events.csv.gz", "events-set-b.csv.gz"];
    const sources = (topic) => names.map((_, at) => ({ topic: `${topic}-${at}`, format: "result" }));
    const s = scenario({ anchor, variables, cohorts: { death30: cohorts.death30 }, sources });
    const files = names.map((name, at) => `${s.topic}-${at}=${sharedPath(`data/physionet2012/${name}`)}`);
    expect(await s.command("produce", ...files)).toMatchObject({ status: 0 });
    const out = join(s.folder, "replayed");
    expect(await s.command("replay", ...files, "--out", out)).toMatchObject({ status: 0 });
    const replayed = jsonLines(readFileSync(join(out, "coefficients.jsonl"), "utf8")).at(-1);

    const node = s.startNode();
    const hasEnded = async () => (await s.lastUpdate())?.windowEnd >= Date.parse(replayed.windowEnd);
    await node.until("the last window", hasEnded, 900_000);
    const { auc, patients } = (await s.lastUpdate()).validation;
    console.log({ auc, patients }, { auc: replayed.validation.auc, patients: replayed.validation.patients });
    expect(Math.abs(auc - replayed.validation.auc)).toBeLessThan(0.005);
    expect(patients).toBeGreaterThan(0.99 * replayed.validation.patients);
  },
);
