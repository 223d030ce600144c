import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import * as z from "zod";
import { SprimeError } from "../../src/errors.js";
import { LIMITS } from "../../src/limits.js";
import { checkCompatible } from "../../src/model/compatibility.js";
import { identified } from "../../src/model/file/identity.js";
import { readModel } from "../../src/model/file/read.js";
import { addEffects, modelText } from "../../src/model/file/save.js";
import { smallModel } from "./models.js";

const saved = smallModel();
const text = modelText(saved);
const jsonFile = (path: string) =>
  JSON.parse(readFileSync(new URL(`../../${path}`, import.meta.url), "utf8"));

/** A change that comes with the right hashes, as a faulty writer's would. */
function rewritten(change: (model) => void) {
  const copy = structuredClone(saved);
  change(copy);
  return JSON.stringify(identified(copy));
}

describe("a model's file", () => {
  it("fits the published schema, and names this release", () => {
    expect(
      z.fromJSONSchema(jsonFile("schemas/model.schema.json")).safeParse(JSON.parse(text)).error,
    ).toBeUndefined();
    expect(saved.software).toBe(jsonFile("package.json").version);
  });

  it("survives a tool that sorts its keys, indents it and adds a byte order mark", () => {
    const sorted = (_: string, value) =>
      value?.constructor === Object ? Object.fromEntries(Object.entries(value).sort()) : value;
    expect(readModel(`\uFEFF${JSON.stringify(saved, sorted, 4).replaceAll("\n", "\r\n")}`)).toEqual(saved);
  });

  it("keeps its id when its effects come later", () => {
    const later = readModel(addEffects(saved, []));
    expect([later.id, later.effects]).toEqual([saved.id, []]);
  });

  it.each([
    ["nothing", "", /damaged: it is empty/],
    ["half of it", text.slice(0, text.length / 2), /damaged: it is not valid JSON/],
    ["a table", "patient,age\nMRN-1,70\n", /^(?!.*MRN).*not valid JSON/],
    ["other JSON", '{"version":"0.1.0"}', /not a saved model/],
    ["null", "null", /not a saved model/],
    ["a later format", JSON.stringify({ format: 2, news: 1 }), /later release: it has format 2/],
    [
      "a changed coefficient",
      text.replace('"coefficients":[0.1]', '"coefficients":[0.7]'),
      /does not match its id/,
    ],
    ["a changed effect", text.replace('"high":0.12', '"high":0.11'), /does not match its id/],
    ["a changed unit", text.replace("mmol/L", "mg/dL"), /does not match its id/],
    ["a number beyond range", text.replace('"intercept":1', '"intercept":1e999'), /at predictor.intercept/],
    ["an unknown field", rewritten((model) => Object.assign(model, { donors: [] })), /unknown field/],
    ["too few parts", rewritten((model) => model.predictor.parts.pop()), /predictor does not match/],
    [
      "a short matrix",
      rewritten((model) => model.imputation.precision[2].pop()),
      /imputation does not match/,
    ],
    [
      "a level too many",
      rewritten((model) => model.covariates[2].levels.push("x")),
      /covariates.2 do not agree/,
    ],
    ["a name twice", rewritten((model) => Object.assign(model.covariates[1], { name: "age" })), /same name/],
    [
      "deep nesting",
      text.replace('"settings":{}', `"settings":{"a":${"[".repeat(1e5)}${"]".repeat(1e5)}}`),
      /nested/,
    ],
  ])("is refused when it holds %s", (_, given, message) => {
    expect(() => readModel(given)).toThrow(SprimeError);
    expect(() => readModel(given)).toThrow(message);
  });

  it("is refused past the limit", () => {
    expect(() => readModel(text.padEnd(LIMITS.modelBytes + 1))).toThrow("too large: the limit is 64 MiB");
  });
});

describe("a model's covariates", () => {
  const offered = [
    { name: "ward", levels: ["icu", "burns", "general"] },
    { name: "lactate" },
    { name: "urea", unit: "mmol/l" },
    { name: "age" },
  ];

  it("are matched by name, and so are their levels", () => {
    const read = checkCompatible(saved, offered, { isEvent: false });
    expect([...read([2, 1.5, 7, 70])]).toEqual([70, 7, 0]);
    expect([...read([NaN, 1.5, NaN, 70])]).toEqual([70, NaN, NaN]);
  });

  it.each([
    [offered.slice(0, 3), '"age" is not among the covariates'],
    [
      offered.with(2, { name: "urea", unit: "mg/dL" }),
      '"urea" has the unit mmol/L in the model, and mg/dL here',
    ],
    [
      offered.with(0, { name: "ward", levels: ["icu", "general", "renal"] }),
      "has the levels icu, general, renal here",
    ],
    [offered.with(0, { name: "ward" }), "in the model, and is a number here"],
    [offered.with(3, { name: "age", levels: ["young", "old"] }), '"age" is a number in the model'],
  ])("are refused with the mismatch named: %#", (covariates, message) => {
    expect(() => checkCompatible(saved, covariates)).toThrow(message);
  });

  it("take the levels 0 and 1 for those numbers", () => {
    const read = checkCompatible(saved, offered.with(3, { name: "age", levels: ["1", "0"] }));
    expect(read([0, 0, 7, 0])[0]).toBe(1);
  });

  it("do not make a model of a number serve for an event", () => {
    expect(() => checkCompatible(saved, offered, { isEvent: true })).toThrow("it forecasts a number");
    expect(() => checkCompatible(smallModel({ family: "cox" }), offered, { isEvent: true })).toThrow(
      "no horizon",
    );
  });
});
