import { describe, expect, it } from "vitest";
import { fit } from "../../src/index.js";
import { MetricsRegistry } from "../../src/observe/metrics/registry.js";
import { withoutSmallCounts } from "../../src/observe/readings/small-counts.js";
import { seededDraws } from "../../src/simulate/paper-random.js";
import { riskUpdate, scores, showing, statusOf, validation } from "./sample-node.js";

const metricsOf = async (monitor) => (await new MetricsRegistry(monitor).render()).split("\n");
const namesOf = (lines: string[], pattern: RegExp) =>
  lines.filter((line) => pattern.test(line)).map((line) => line.split("{")[0]);
const shown = (changes) => withoutSmallCounts(statusOf(riskUpdate(changes))).update!;

describe("small counts", () => {
  it.each([1, 10, 990, 999])(
    "keep %i events of 1,000, and all that tells of them, from metrics and pages",
    async (events) => {
      const monitor = showing(riskUpdate({ withOutcome: 1000, events, validation: validation({ events }) }));
      const ofEvents = /^sprime_(validation|calibration|subgroup|model_events|model_auc)/;
      expect(namesOf(await metricsOf(monitor), ofEvents)).toEqual([
        "sprime_validation_episodes",
        "sprime_validation_rows",
        "sprime_validation_distinct_patients",
        "sprime_validation_expected_events",
      ]);
      const { html, attachments } = monitor.report();
      expect(html).toContain("the scores are withheld");
      const shownText = html.replace(/<style>.*<\/style>/s, "") + JSON.stringify(attachments);
      // The AUCs, the Brier score, the ratio and a bin's outcome of the sample, and the count of events itself.
      expect(shownText).not.toMatch(
        new RegExp(`0\\.8[02]\\b|0\\.110?\\b|1\\.25|40% observed|"Events">${events}<|<b>${events}<`),
      );
      expect(attachments.map(({ name }) => name).join()).not.toMatch(/calibration|threshold/);
    },
  );

  it.each([0, 11, 989])("let %i events of 1,000 through", (events) => {
    const update = shown({ withOutcome: 1000, events, validation: validation({ events, subgroups: [] }) });
    expect(update).toMatchObject({ events, auc: 0.82, validation: { events, brier: 0.11 } });
  });

  it.each([
    [
      "a level with few",
      [
        [600, 200],
        [300, 43],
        [100, 7],
      ],
      [200, null, null],
    ],
    [
      "a few who have no level",
      [
        [600, 200],
        [397, 49],
      ],
      [200, null],
    ],
    [
      "two small levels that hide each other",
      [
        [800, 236],
        [100, 7],
        [100, 7],
      ],
      [236, null, null],
    ],
    [
      "a level with none, which hides nothing",
      [
        [800, 243],
        [100, 7],
        [100, 0],
      ],
      [null, null, 0],
    ],
  ])("cannot be had by subtraction, with %s", (_, levels, expected) => {
    const subgroups = levels.map(([patients, events], i) => ({
      variable: "icu",
      level: `${i}`,
      ...scores(patients, events),
    }));
    const screened = shown({ validation: validation({ subgroups }) }).validation!.subgroups;
    expect(screened.map(({ events }) => events)).toEqual(expected);
  });

  it("of early events are in no series of attrition, nor in the total that is excluded", async () => {
    const attrition = [
      { reason: "where", episodes: 5 },
      { reason: "early_outcome", episodes: 3 },
    ];
    const lines = await metricsOf(showing(riskUpdate(), { attrition, excluded: 8 }));
    expect(lines.filter((line) => line.includes("early_outcome"))).toEqual([]);
    expect(lines).toContain('sprime_window_patients_excluded{cohort="kidney",group="north"} 5');
  });

  it("are taken out of the estimator's own warnings", async () => {
    const { normal } = seededDraws(1);
    const rows = Array.from({ length: 200 }, (_, i) => ({
      a: normal(),
      b: normal(),
      c: normal(),
      died: +(i < 7),
    }));
    const { warnings, events, withOutcome } = await fit(rows, { outcome: "died", family: "logistic" });
    expect(warnings.join()).toMatch(/\b7\b/);
    const screened = shown({ warnings, events, withOutcome }).warnings.join();
    expect(screened).toContain("few-events");
    expect(screened).not.toMatch(/\b7\b/);
  });
});
