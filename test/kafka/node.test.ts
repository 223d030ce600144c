import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import { createTopic, topicSettings } from "../../src/kafka/client/admin.js";
import { Transactions } from "../../src/kafka/client/produce/transactions.js";
import { metricSum } from "../support/broker-node.js";
import { noBroker, patients, scenario } from "../support/broker-scenario.js";
import { jsonLines } from "../support/cli.js";
import { available } from "../support/prerequisite.js";

describe.skipIf(noBroker)("a node", () => {
  it("waits for its source, turns records into models and imputed records, and goes on after a restart", async () => {
    const s = scenario({ cohort: { republishAbove: 1e9 } });
    const first = s.startNode();
    await first.until("the notice", () => first.log().includes(`Source topic ${s.topic} does not exist yet`));
    expect((await first.get("/readyz")).status).toBe(503);
    expect((await first.get("/healthz")).status).toBe(200);

    await s.send([{ key: "x", value: Buffer.from("{broken") }]);
    await s.sendRecords(patients(0, 200));
    await first.ready();
    await first.until("200 patients", async () => (await s.lastUpdate())?.patients === 200);
    await first.until("200 records", async () => (await s.latest()).length === 200);
    const metrics = (await first.get("/metrics")).text;
    expect(metricSum(metrics, "sprime_messages_total")).toBe(201);
    expect(metricSum(metrics, "sprime_dead_letters_total", "malformed")).toBe(1);
    expect(metricSum(metrics, "sprime_window_patients")).toBe(200);
    expect(metrics).toContain(`sprime_lag_messages{topic="${s.topic}",partition="1"} 0`);
    if (available("promtool", spawnSync("promtool", ["--version"]).status === 0)) {
      expect(spawnSync("promtool", ["check", "metrics"], { input: metrics, encoding: "utf8" })).toMatchObject(
        { status: 0 },
      );
    }
    const stopped = await first.stop();
    expect(stopped).toMatchObject({ status: 0, stdout: "" });
    expect(jsonLines(stopped.stderr).at(-1).msg).toBe("Stopped");

    await s.sendRecords(patients(200, 300));
    const second = s.startNode();
    await second.until("300 patients", async () => (await s.lastUpdate())?.patients === 300);
    await second.until("300 records", async () => (await s.latest()).length === 300);
    expect(metricSum((await second.get("/metrics")).text, "sprime_messages_total")).toBe(100);
    const updates = await s.read("coefficients");
    expect(updates.map(({ version }) => version)).toEqual(updates.map((_, i) => i + 1));
    expect(updates.at(-1)!.coefficients[0]!.estimate).toBeGreaterThan(1.5);
    expect(await s.read("imputed")).toHaveLength(300);
    expect(await s.read("dead-letters")).toMatchObject([
      { code: "malformed", source: { topic: s.topic, offset: 0 } },
    ]);

    const policyOf = async (role: string) =>
      (await topicSettings(s.connect(), `${s.name}.${role}`)).get("cleanup.policy");
    const policies = await Promise.all(
      ["facts", "state", "coefficients", "imputed", "dead-letters"].map(policyOf),
    );
    expect(policies).toEqual(["delete", "compact", "delete", "compact", "delete"]);
  });

  it("is unready while its commits keep failing, and loses nothing by them", async () => {
    const s = scenario({ kafka: { partitions: 1 } });
    await s.sendRecords(patients(0, 40));
    const node = s.startNode();
    await node.ready();
    const rival = s.connect();
    let sent = 40;
    await node.until("unreadiness", async () => {
      await Transactions.fence(rival, `${s.name}.cohort.0`, 10_000);
      await s.sendRecords(patients(sent, ++sent));
      return (await node.get("/readyz")).text.includes("times in a row");
    });
    await node.until("every patient", async () => (await s.lastUpdate())?.patients === sent);
  });

  it("keeps its partitions while its main thread is busy for longer than a session, as in a long restore", async () => {
    const s = scenario({ kafka: { sessionTimeout: "3s" } });
    await s.sendRecords(patients(0, 40));
    const block =
      "process.on('SIGUSR2',()=>{Atomics.wait(new Int32Array(new SharedArrayBuffer(4)),0,0,6000);console.error('awake')})";
    const node = s.startNode({ nodeArguments: ["--import", `data:text/javascript,${block}`] });
    await node.until("40 records", async () => (await s.latest()).length === 40);
    node.child.kill("SIGUSR2");
    await node.until("its waking", () => node.log().includes("awake"));
    await s.sendRecords(patients(40, 50));
    await node.until("50 patients", async () => (await s.lastUpdate()).patients === 50);
    expect(node.log().match(/Joined the group/g)).toHaveLength(1);
  });

  it("refuses topics that would lose data, and creates nothing", async () => {
    const s = scenario();
    const connection = s.connect();
    const create = (role: string, partitions: number, policy: string) =>
      createTopic(connection, {
        name: `${s.name}.${role}`,
        partitions,
        replicationFactor: 1,
        settings: { "cleanup.policy": policy },
      });
    await create("facts", 2, "compact");
    await create("state", 1, "delete");
    const { status, stderr } = await s.startNode().ended;
    expect(status).toBe(1);
    expect(stderr).toMatch(
      /facts has cleanup.policy=compact.*state has cleanup.policy=delete.*the same number/,
    );
    expect((await connection.partitionCounts([`${s.name}.imputed`])).size).toBe(0);
  });

  it("takes up a new variable, and refuses a changed unit or newer state without touching a topic", async () => {
    const s = scenario();
    await s.sendRecords(patients(0, 60));
    const first = s.startNode();
    await first.until("a model", async () => (await s.lastUpdate())?.patients === 60);
    await first.stop();

    const variables = { a: {}, b: {}, c: {}, d: {}, y: {} };
    s.reconfigure({ variables });
    await s.sendRecords(patients(60, 120).map((record, i) => ({ ...record, d: i % 7 })));
    const second = s.startNode();
    await second.until("the new variable", async () => (await s.lastUpdate())?.patients === 120);
    expect(second.log()).toContain("d is new");
    expect((await s.lastUpdate())!.coefficients.at(-1)).toMatchObject({ name: "d", missingRate: 0.5 });
    await second.stop();

    await s.sendRecords(patients(120, 130));
    const sizes = async () => [(await s.raw(".state")).length, (await s.raw(".facts")).length];
    const before = await sizes();
    s.reconfigure({ variables: { ...variables, a: { unit: "mg/dL" } } });
    const refused = await s.startNode().ended;
    expect(refused.status).toBe(2);
    expect(refused.stderr).toContain("the unit of a has changed");
    expect(await sizes()).toEqual(before);

    s.reconfigure({ variables });
    await s.send([{ key: "time", value: Buffer.from([200, 1, 2]) }], `${s.name}.state`);
    const newer = await s.startNode().ended;
    expect(newer.status).toBe(1);
    expect(newer.stderr).toContain("newer release");
    expect(await sizes()).toEqual([before[0]! + 1, before[1]]);
  });

  it("shares groups with a node that joins, drops their metrics, and takes them back when it leaves", async () => {
    const s = scenario({ kafka: { partitions: 4 }, cohort: { splitBy: "site" } });
    await s.sendRecords(patients(0, 250));
    const held = async (node: ReturnType<typeof s.startNode>) =>
      metricSum((await node.get("/metrics")).text, "sprime_window_patients");
    const first = s.startNode();
    await first.until("all groups", async () => (await held(first)) === 250);
    const second = s.startNode();
    await second.ready();
    await s.sendRecords(patients(250, 500));
    await first.until("a split", async () => {
      const shares = [await held(first), await held(second)];
      return shares[0]! > 0 && shares[1]! > 0 && shares[0]! + shares[1]! === 500;
    });
    expect((await second.stop()).status).toBe(0);
    await first.until("all groups again", async () => (await held(first)) === 500);
    await first.until("every record", async () => (await s.latest()).length === 500);
  });
});
