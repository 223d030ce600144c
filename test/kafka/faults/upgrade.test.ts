/** Only in `npm run test:faults`. `UPGRADES` sets how often each upgrade is repeated. */
import { readFileSync } from "node:fs";
import { parse as parseCsv } from "csv-parse/sync";
import { describe, expect, it } from "vitest";
import { parse } from "yaml";
import { metricSum } from "../../support/broker-node.js";
import { isFaultRun, noBroker, scenario } from "../../support/broker-scenario.js";
import { builtRelease, hasReleases, RELEASES } from "../../support/earlier-release.js";
import { available, hasSharedData, sharedPath } from "../../support/prerequisite.js";
import { expectVersionsInOrder } from "./verdict.js";

const UPGRADES = Number(process.env.UPGRADES ?? 2);
const [BEFORE, AFTER] = [5000, 500];

const runs = Object.values(RELEASES).flatMap((commit) =>
  Array.from({ length: UPGRADES }, (_, run) => ({
    commit,
    run,
    // Every other run stops the old node at its first records, in the middle of its backlog.
    stopsAt: run % 2 === 0 ? BEFORE : 1,
  })),
);

describe.runIf(isFaultRun && !noBroker && hasSharedData() && available("Git's history", hasReleases()))(
  "an upgrade",
  () => {
    it.for(runs)("from $commit after $stopsAt records keeps every patient ($run)", async (run) => {
      const { sources, variables, cohorts } = parse(
        readFileSync(sharedPath("configs/physionet-wide.yaml"), "utf8"),
      );
      for (const cohort of Object.values(cohorts)) cohort.refit = { every: "1s" };
      const s = scenario({
        kafka: { partitions: 6 },
        sources: (topic) => [{ ...sources[0], topic }],
        variables,
        cohorts,
      });
      const rows = parseCsv(readFileSync(sharedPath("data/physionet2012/wide.csv")), {
        columns: true,
        to: BEFORE + AFTER,
      });
      await s.sendRecords(rows.slice(0, BEFORE));
      const old = s.startNode({ cli: builtRelease(run.commit) });
      await old.until(
        "its records",
        async () =>
          metricSum((await old.get("/metrics")).text, "sprime_imputed_records_total") >= run.stopsAt,
      );
      expect((await old.stop("SIGTERM")).status).toBe(0);

      await s.sendRecords(rows.slice(BEFORE));
      const node = s.startNode();
      const [[cohort, { window }]] = s.config.cohorts.map((settings) => [settings.name, settings]);
      const times = rows.map((row) => Date.parse(row.admitted_at));
      const inWindow = times.filter((time) => time > times.at(-1) - window.size).length;
      // Keys, and not records: a patient whose gaps have moved is published again.
      const keys = async () => new Set((await s.raw(".imputed")).map(({ key }) => String(key)));
      await node.until(
        "the last window",
        async () => (await s.lastUpdate()).windowEnd >= times.at(-1),
        30_000,
      );
      await expect
        .poll(async () => rows.length - (await keys()).size, { timeout: 20_000, interval: 500 })
        .toBe(0);
      expect(await keys()).toEqual(new Set(rows.map(({ patient }) => `${cohort}//${patient}`)));
      expect((await s.lastUpdate()).patients).toBe(inWindow);
      expect(await s.raw(".dead-letters")).toEqual([]);
      expectVersionsInOrder(await s.read("coefficients"));
    });
  },
);
