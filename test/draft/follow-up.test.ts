import { describe, expect, it } from "vitest";
import { parseConfig } from "../../src/config/load.js";
import { date, draftAndRead, draftText, id, table } from "./drafting.js";

const HOUR = 3_600_000;

it("takes the end of an OMOP observation period as lost to follow-up", async () => {
  const { config, rows } = await draftAndRead(
    {
      "person.csv": table("person_id,year_of_birth,gender_concept_id", (i) => [[id(i), 1950 + i, 8507]]),
      "visit_occurrence.csv": table(
        "visit_occurrence_id,person_id,visit_concept_id,visit_start_date,visit_end_date",
        (i) => [[i, id(i), 9201, date(i), date(i + 3)]],
      ),
      "observation_period.csv": table("observation_period_id,person_id,observation_period_end_date", (i) => [
        [i, id(i), date(i < 10 ? i + 8 : 300)],
      ]),
    },
    "readmission",
  );
  expect(config.cohorts[0].followUp.lost).toEqual(["observation_end"]);
  expect(rows.filter(({ outcomes }) => outcomes.all.value === 0)).toHaveLength(20);
});

describe("a repeated cohort", () => {
  const at = (i, hour) => new Date(Date.UTC(2024, 0, 1 + i, hour)).toISOString();
  const files = {
    "stays.csv": table("patient,admitted,ended,sepsis_at,age", (i) => [
      [id(i), at(i, 0), at(i, 60), i % 10 ? "" : at(i, 40), 40 + i],
    ]),
    "vitals.csv": table("patient,time,pulse,lactate", (i) =>
      Array.from({ length: 60 }, (_, hour) => [
        id(i),
        at(i, hour),
        60 + ((i * hour) % 40),
        hour % 24 ? "" : 1 + i / 10,
      ]),
    ),
  };

  it("has moments, an alert, and trends of what is measured often", async () => {
    const { text } = await draftText(files, "sepsis", { repeatMs: HOUR });
    expect(parseConfig(text, { env: {} }).cohorts[0]).toMatchObject({
      outcome: "sepsis_at",
      repeat: { every: HOUR, for: 72 * HOUR },
      followUp: { from: 0, to: 12 * HOUR, until: ["discharge"] },
      alert: { above: 0.04, quiet: 12 * HOUR },
      covariates: ["age", "pulse", "lactate", "pulse_recent_mean", "pulse_recent_slope", "elapsed"],
    });
  });

  it.each([
    ["age", /an event.*sepsis_at/],
    [undefined, /an event/],
    ["readmission", /during a stay/],
  ])("is refused for the outcome %s", async (outcome, message) => {
    await expect(draftText(files, outcome, { repeatMs: HOUR })).rejects.toThrow(message);
  });
});
