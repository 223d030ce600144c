import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { fullForecast } from "../../src/core/serving/full-forecast.js";
import { schemaFile } from "../../src/facts/schema-file.js";
import { AvroOutput, confluentHeader, OUTPUTS } from "../../src/formats/output/avro.js";
import { forecastJson } from "../../src/formats/output/forecast-json.js";
import { encodeForecast } from "../../src/formats/output/forecast-writer.js";
import { plainJson } from "../../src/formats/output/json.js";
import { outputReader } from "../../src/formats/output/output-reader.js";
import { riskAssessment } from "../../src/formats/output/risk-assessment.js";
import { anyForecasts } from "./forecasts.js";

const HOUR = 3_600_000;

it("writes a compact forecast exactly as avsc and JSON.stringify write the full one", () => {
  const header = Buffer.from("head");
  for (const forecast of anyForecasts(200)) {
    const full = fullForecast(forecast);
    expect(OUTPUTS.forecasts.encode(full, header).equals(encodeForecast(forecast, header))).toBe(true);
    expect(forecastJson(forecast)).toBe(plainJson("forecasts", full));
  }
});

describe("an update that an earlier release wrote", () => {
  const { outputs } = JSON.parse(readFileSync("test/compatibility/format-1/topics.json", "utf8"));
  const first = Buffer.from(outputs.coefficients, "base64");
  const read = outputReader("coefficients");

  it("is read with the defaults of the later fields, in either framing", () => {
    const update = read(first);
    expect(update).toMatchObject({ cohort: "c", version: 1, family: "linear", shadowValidation: null });
    expect(read(Buffer.concat([confluentHeader(9), first.subarray(10)]))).toEqual(update);
    const second = new AvroOutput(schemaFile("earlier/coefficient-update-2"));
    const later = { ...update, pending: 3 };
    for (const header of [second.singleObjectHeader, confluentHeader(9)])
      expect(read(second.encode(later, header))).toEqual(later);
  });

  it("is told from other bytes", () => {
    for (const bytes of [first.subarray(0, -3), Buffer.from("{}"), confluentHeader(9)])
      expect(read(bytes)).toBeNull();
  });
});

describe("a RiskAssessment", () => {
  const forecast = {
    ...anyForecasts(1)[0],
    ...{ cohort: "sepsis12", patient: "p-1", encounter: "stay 1", episodeTime: 0, time: 5 * HOUR },
    ...{ value: 0.0731, alert: true, doubts: ["late"] },
    columns: ["age", "pulse", "lactate"].map((name) => ({ name })),
    explained: [0, 1, 2],
    contributions: [-2, 0.3, 0.9],
  };
  const cohort = { outcome: "sepsis", followUp: { from: 0, to: 12 * HOUR }, repeat: { every: HOUR } };
  const resource = (changes = {}, config = {}, settings = {}, key = "k") =>
    JSON.parse(
      riskAssessment(
        key,
        { ...forecast, ...changes },
        { name: "icu", ...config },
        { ...cohort, ...settings },
      ),
    );

  it("gives the risk as a percentage, for the follow-up that starts at its moment", () => {
    expect(resource()).toMatchObject({
      subject: { reference: "Patient/p-1", identifier: { value: "p-1" } },
      occurrenceDateTime: "1970-01-01T05:00:00.000Z",
      prediction: [
        {
          outcome: { text: "sepsis" },
          probabilityDecimal: 7.31,
          qualitativeRisk: { coding: [{ code: "high" }] },
          whenPeriod: { start: "1970-01-01T05:00:00.000Z", end: "1970-01-01T17:00:00.000Z" },
          rationale: "Raised most by lactate, pulse",
        },
      ],
      note: [{ text: expect.stringMatching(/^late: /) }],
    });
    expect(resource({ alert: false }).prediction[0]).not.toHaveProperty("qualitativeRisk");
    expect(resource({ value: 1.2 }).prediction[0].probabilityDecimal).toBe(100);
  });

  it("counts a single forecast's follow-up from the episode's time", () => {
    const once = { repeat: undefined, followUp: { from: 5 * HOUR, to: 24 * HOUR } };
    expect(resource({}, {}, once).prediction[0].whenPeriod).toEqual({
      start: "1970-01-01T05:00:00.000Z",
      end: "1970-01-02T00:00:00.000Z",
    });
  });

  it("makes no reference of a pseudonym, or of what is no FHIR id", () => {
    expect(resource().encounter).toEqual({ type: "Encounter", identifier: { value: "stay 1" } });
    expect(resource({}, { pseudonymize: { key: "k" } }).subject).not.toHaveProperty("reference");
  });

  it("keeps an outcome's name as text in its narrative", () => {
    expect(resource({}, {}, { outcome: "<b>&" }).text.div).toContain(
      ">Alert. Risk of &#60;b&#62;&#38; by 1970-01-01T17:00:00.000Z: 7.3%<",
    );
  });

  it("has an id of its own, which is the same each time", () => {
    expect(resource().id).toBe(resource().id);
    expect(resource().id).not.toBe(resource({}, {}, {}, "other").id);
  });
});
