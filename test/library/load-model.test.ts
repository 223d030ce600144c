import { spawnSync } from "node:child_process";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";
import { expect, onTestFinished, test, vi } from "vitest";
import { fit, loadModel, SprimeError } from "../../src/index.js";
import { smallModel, sum } from "../model/models.js";
import { followedPatients, patients } from "./patients.js";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
const rows = patients();
const model = fit(rows, {
  outcome: "outcome",
  id: "patient",
  log: ["urea"],
  missing: [-99],
  indicators: true,
});

test("a model that is saved and loaded predicts and explains as before", () => {
  const text = JSON.stringify(model);
  for (const loaded of [text, Buffer.from(text), model.toJSON()].map((json) => loadModel(json))) {
    expect([loaded.id, JSON.stringify(loaded)]).toEqual([model.id, text]);
    expect(rows.map((row) => loaded.explain(row))).toEqual(rows.map((row) => model.explain(row)));
    expect(loaded.predict({ age: "70", urea: -99, ward: " ICU" })).toBe(
      model.predict({ age: 70, ward: "icu" }),
    );
  }
});

test("an explanation adds up to the prediction, and says what was filled", () => {
  const { prediction, baseline, contributions, filled, unusual } = model.explain({ age: 80, ward: "icu" });
  expect(prediction).toBe(model.predict({ age: 80, ward: "icu" }));
  expect(baseline + sum(Object.values(contributions))).toBeCloseTo(prediction, 10);
  const meanAge = sum(rows.map(({ age }) => age)) / rows.length;
  const { estimate } = model.coefficients.find(({ name }) => name === "age");
  expect(contributions.age).toBeCloseTo(estimate * (80 - meanAge), 8);
  expect([filled, unusual]).toEqual([["urea"], []]);
});

test("the id follows the content, and a change to what toJSON gave does not reach the model", () => {
  const options = { outcome: "outcome", id: "patient" };
  const [first, again, other] = [rows, rows.toReversed(), rows.slice(1)].map((table) => fit(table, options));
  expect([first.id === again.id, first.id === other.id]).toEqual([true, false]);
  const before = first.predict({ age: 70 });
  first.toJSON().predictor.parts[0].coefficients[0] = 100;
  expect(first.predict({ age: 70 })).toBe(before);
});

test("an unknown level is refused, and a far value gets one warning that does not quote it", () => {
  const warn = vi.spyOn(process, "emitWarning").mockImplementation(() => {});
  onTestFinished(() => warn.mockRestore());
  const loaded = loadModel(smallModel());
  expect(() => loaded.predict({ ward: "renal" })).toThrow(SprimeError);
  expect(() => loaded.predict({ urea: 0 })).toThrow('"urea" must be above zero');
  expect(() => loaded.predict({ Age: 70 })).toThrow("did you mean age?");
  for (const age of [70, 840, 852]) loaded.predict({ age });
  expect(warn.mock.calls).toEqual([
    [expect.stringMatching(/^"age" has a value far outside\D*$/), expect.anything()],
  ]);
  expect(loaded.explain({ age: 840 }).unusual).toEqual(["age"]);
});

test("a declared level is found even if it is spelt like a gap", () => {
  const { covariates } = smallModel();
  const loaded = loadModel(
    smallModel({ covariates: covariates.with(2, { ...covariates[2], levels: ["general", "NA", "burns"] }) }),
  );
  expect(loaded.predict({ ward: "NA" }) - loaded.predict({ ward: "general" })).toBeCloseTo(3, 12);
});

test("a Cox model's explanation is of the cumulative hazard, and needs a horizon", () => {
  const cox = { outcome: "died", time: "days" };
  const { prediction, linearPredictor } = fit(followedPatients(), { ...cox, horizon: 10 }).explain({
    age: 75,
  });
  expect(prediction).toBeCloseTo(1 - Math.exp(-Math.exp(linearPredictor)), 12);
  expect(() => loadModel(JSON.stringify(fit(followedPatients(), cox))).predict({})).toThrow(/horizon/);
});

test("sprime/model imports nothing of the estimator", async () => {
  const entryPoints = ["src/library/load-model.ts"];
  const options = { bundle: true, write: false, metafile: true, platform: "node", packages: "external" };
  const files = Object.keys((await build({ absWorkingDir: ROOT, entryPoints, ...options })).metafile.inputs);
  expect(files).toContain("src/model/forecast-model.ts");
  expect(files.filter((file) => /estimator|kafka|core/.test(file))).toEqual([]);
});

test.each(["sprime", "sprime/model"])("%s predicts in a process that has no WebAssembly", (entry) => {
  const program = `
    delete globalThis.WebAssembly;
    const { loadModel } = await import("${entry}");
    console.log(loadModel(process.argv[1]).predict({ age: 70 }));`;
  const args = ["--input-type=module", "-e", program, JSON.stringify(model)];
  const { stdout, stderr } = spawnSync(process.execPath, args, { cwd: ROOT, encoding: "utf8" });
  expect([Number(stdout), stderr]).toEqual([model.predict({ age: 70 }), ""]);
});
