import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { loadModel } from "../../../src/index.js";
import { modelText } from "../../../src/model/file/save.js";
import { fittedModel } from "../../core/saved-models.js";
import { noBroker } from "../../support/broker-scenario.js";
import { ward } from "./ward.js";

const SHORT_SESSION = { sessionTimeout: "6s" };

describe.skipIf(noBroker)("models on Kafka", () => {
  it("forecast only once approved, outlast refits, a kill and a rebalance, and list a rollback", async () => {
    const s = ward({ cohort: { serve: "approved" }, kafka: SHORT_SESSION });
    await s.play(100);
    const first = s.startNode();
    const approved = await s.fitted(first);
    await s.play(40);
    await s.fitted(first);
    expect(await s.read("forecasts")).toEqual([]);
    expect((await s.latest()).filter(({ forecast }) => forecast)).toEqual([]);
    expect((await s.lastUpdate()).shadowValidation.patients).toBeGreaterThan(11);

    expect(await s.serve(approved, "board of 3 May", "--by", "Ann")).toMatchObject({ status: 0 });
    await s.play(20);
    const { modelVersion, shadow } = await s.newestForecast(first);
    expect(modelVersion).toBe(approved);
    expect(shadow.modelVersion).toBeGreaterThan(approved);

    await first.stop("SIGKILL");
    await s.play(20);
    const second = s.startNode();
    await s.newestForecast(second);
    const third = s.startNode();
    await third.ready();
    await second.stop();
    await s.play(20);
    await s.newestForecast(third);
    const pinned = await s.read("forecasts");
    expect(new Set(pinned.map((forecast) => forecast.modelVersion))).toEqual(new Set([approved]));
    expect(new Set(pinned.map(({ patient }) => patient)).size).toBe(pinned.length);

    expect((await s.serve("latest", "it does better")).status).toBe(0);
    await s.play(20);
    const following = await s.newestForecast(third);
    expect([following.modelVersion > approved, following.shadow]).toEqual([true, null]);
    expect((await s.serve(approved, "too many alerts")).status).toBe(0);
    await s.play(20);
    expect((await s.newestForecast(third)).modelVersion).toBe(approved);

    const [listed] = await s.list();
    expect(listed.serving.version).toBe(approved);
    expect(listed.versions.filter(({ serving }) => serving)).toMatchObject([
      { version: approved, auc: expect.any(Number) },
    ]);
    expect(listed.changes).toMatchObject([
      { by: "configuration", rule: "approved", to: null },
      { by: "Ann", reason: "board of 3 May", to: { version: approved } },
      { rule: "latest", reason: "it does better" },
      { reason: "too many alerts", to: { version: approved }, at: expect.stringMatching(/^20\d\d-/) },
    ]);
    expect((await s.command("models", "list")).stdout).toMatch(
      new RegExp(`chose version ${approved} .*: too many alerts`),
    );

    const forecasts = await s.read("forecasts");
    for (const version of new Set(forecasts.map((forecast) => forecast.modelVersion))) {
      const saved = JSON.parse((await s.command("models", "export", "risk", String(version))).stdout);
      const model = loadModel(saved);
      for (const { inputs, value, modelId } of forecasts.filter(
        (forecast) => forecast.modelVersion === version,
      ))
        expect([model.predict(inputs), saved.id]).toEqual([value, modelId]);
    }
  });

  it("serve a file from the first patient on, and go on with it when a choice is refused", async () => {
    const s = ward();
    const write = (name: string, text: string) => {
      writeFileSync(join(s.folder, name), text);
      return join(s.folder, name);
    };
    const model = fittedModel();
    const file = write("model.json", modelText(model));
    const refusal = (status, words) => ({ status, stdout: "", stderr: expect.stringMatching(words) });
    expect(await s.serve(file)).toMatchObject(refusal(1, /sprime run/));

    await s.send([]);
    const node = s.startNode();
    await node.ready();
    expect(await s.serve(file)).toMatchObject({ status: 0, stdout: expect.stringContaining(model.id) });
    const refused = await Promise.all([
      s.serve(write("cut.json", modelText(model).slice(0, 500))),
      s.serve(write("other.json", modelText(fittedModel(1, ["a", "urea"])))),
      s.serve(join(s.folder, "absent.json")),
      s.serve(7),
      s.serve(file, " "),
      s.command("models", "serve", "rsik", "latest", "--reason", "x"),
    ]);
    expect(refused).toMatchObject([
      refusal(2, /damaged/),
      refusal(2, /"urea" is not among/),
      refusal(2, /ENOENT/),
      refusal(1, /no version 7/),
      refusal(2, /--reason is empty/),
      refusal(2, /no cohort rsik. It has risk/),
    ]);
    // The command's own configuration would allow this model, and the node's does not.
    s.reconfigure({ variables: { a: {}, urea: {}, died: { marker: true } } });
    expect(await s.serve(join(s.folder, "other.json"))).toMatchObject(refusal(1, /node refused.*"urea"/));
    s.reconfigure({});

    await s.play(10);
    await s.newestForecast(node);
    expect(await s.read("forecasts")).toContainEqual(
      expect.objectContaining({ patient: "p0", modelVersion: 0, modelId: model.id }),
    );
    expect(JSON.parse((await s.command("models", "export", "risk", model.id)).stdout)).toEqual(model);
    await node.stop();
    expect(await s.serve("latest")).toMatchObject(refusal(1, /No node .* is running/));
    expect((await s.list())[0].changes).toHaveLength(1);
  });

  it("are chosen for one group of a split cohort at a time", async () => {
    const s = ward({ cohort: { splitBy: "site", serve: "approved" } });
    await s.play(120);
    const node = s.startNode();
    await node.until(
      "both models",
      async () => new Set((await s.read("coefficients")).map(({ group }) => group)).size === 2,
    );
    const serve = (name) => s.command("models", "serve", name, "1", "--reason", "pilot");
    expect(await serve("risk")).toMatchObject({ status: 2, stderr: expect.stringContaining("risk/GROUP") });
    expect(await serve("risk/s9")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("no group s9"),
    });
    expect((await serve("risk/s1")).status).toBe(0);
    await s.play(20);
    await s.newestForecast(node);
    expect(new Set((await s.read("forecasts")).map(({ group }) => group))).toEqual(new Set(["s1"]));
    expect((await s.list()).map(({ group, serving }) => [group, serving?.version])).toEqual([
      ["s0", undefined],
      ["s1", 1],
    ]);
  });
});
