import { describe, expect, it } from "vitest";
import { operator } from "../../support/broker-admin.js";
import { isFaultRun, noBroker, patients, scenario } from "../../support/broker-scenario.js";

describe.runIf(isFaultRun && !noBroker)("a node", () => {
  it("slows down under a quota of 100 kB a second, and loses no transaction to it", async () => {
    const s = scenario({ cohort: { republishAbove: 1e9 } });
    // Several megabytes of facts, which in one transaction would take longer than its timeout.
    await s.sendRecords(patients(0, 40_000));
    await operator(s.config).limitRate(s.name, 100_000);
    s.reconfigure({ kafka: { clientId: s.name } });
    const node = s.startNode();
    await node.until("3,000 records", async () => (await s.latest()).length >= 3000, 150_000);
    expect((await s.latest()).length).toBeLessThan(20_000);
    expect(node.log()).not.toContain("Dropping the uncommitted");
  });
});
