import { describe, expect, it } from "vitest";
import {
  coefficient,
  DAY,
  effect,
  NOW,
  riskUpdate,
  sampleMonitor,
  scores,
  showing,
  stepOutput,
  update,
  validation,
} from "../observe/sample-node.js";
import { hasChromium, useBrowser } from "./browser.js";

describe.runIf(hasChromium())("a model on the page", () => {
  const { openReport } = useBrowser();

  it("prints effects per unit, and draws them for one standard deviation", async () => {
    const coefficients = [
      coefficient("age", 0, { effect: null }),
      coefficient("lactate", -0.4, { effect: effect(-0.5) }),
    ];
    const { page, texts } = await openReport(showing(update({ coefficients })));
    expect(await texts(".forest th:not(.plot)")).toEqual([
      "Covariate",
      "Effect",
      "95% interval",
      "p",
      "q",
      "Imputed",
    ]);
    expect(await texts(".forest td:not(.plot)")).toEqual([
      ...["lactate per unit", "−0.500", "−0.625 to −0.375", "0.001", "0.002", "25%"],
      ...["age per unit", "–", "cannot tell", "–", "–", "25%"],
    ]);
    expect(await texts(".estimates td:not(.name)")).toEqual(["−0.400", "−0.200", "100%", "0", "0", "25%"]);
    const box = async (selector: string) => (await page.locator(selector).first().boundingBox())!;
    const middle = ({ x, width }) => x + width / 2;
    const [zero, point, whisker, tick] = await Promise.all(
      [".forest .rule", ".point", ".forest .whisker", '.forest text:text-is("−0.2")'].map(box),
    );
    const pixelsPerUnit = (middle(zero) - middle(tick)) / 0.2;
    expect((middle(point) - middle(zero)) / pixelsPerUnit).toBeCloseTo(-0.25, 2);
    expect((whisker.x - middle(zero)) / pixelsPerUnit).toBeCloseTo(-0.3125, 2);
    expect(whisker.width / pixelsPerUnit).toBeCloseTo(0.125, 2);
  });

  it.each([
    ["logistic", "Odds ratio"],
    ["cox", "Hazard ratio"],
  ])("gives a %s model's ratios with their units and references", async (family, heading) => {
    const declared = {
      icu: { levels: ["medical", "surgical"] },
      lactate: { unit: "mmol/L", transform: "log" },
      platelets: { unit: "10*9/L" },
      tests: { take: "count", unit: "mg/dL", transform: "log" },
    };
    const coefficients = [
      coefficient("icu=surgical", Math.LN2),
      coefficient("lactate", 0.5),
      coefficient("lactate:measured", -0.4),
      coefficient("tests", 0.3),
      coefficient("platelets", 0.002, { effect: effect(0.002, 0.001) }),
    ];
    const monitor = sampleMonitor(Object.keys(declared), undefined, declared);
    const { page, texts } = await openReport(showing(riskUpdate({ family, coefficients }), {}, monitor));
    expect((await texts(".forest th"))[2]).toBe(heading);
    expect(await texts(".forest td:is(.name, .effect, .bounds)")).toEqual([
      ...["icu=surgical vs medical", "2.00", "1.76 to 2.27"],
      ...["lactate per log mmol/L", "1.65", "1.45 to 1.87"],
      ...["lactate:measured vs not measured", "0.67", "0.59 to 0.76"],
      ...["tests per one more", "1.35", "1.19 to 1.53"],
      ...["platelets per 10*9/L", "1.0020", "1.0010 to 1.0030"],
    ]);
    const middle = async (selector: string) => {
      const { x, width } = (await page.locator(selector).first().boundingBox())!;
      return x + width / 2;
    };
    expect(
      Math.abs((await middle(".forest .point")) - (await middle('.forest text:text-is("2")'))),
    ).toBeLessThan(1.5);
  });

  it("ranks a mostly imputed covariate last, in the table and in the small plots alike", async () => {
    const coefficients = [coefficient("lactate", 3, { missingRate: 0.96 }), coefficient("age", 0.1)];
    const last = update({ coefficients, entered: ["lactate"], left: ["age"] });
    const monitor = showing(last);
    monitor.committed(stepOutput({ updates: [{ ...last, windowEnd: NOW - DAY }, last] }));
    const { page, texts } = await openReport(monitor);
    const [marked, plain] = ["lactate per unit mostly imputed", "age per unit"];
    expect(await texts(".forest td.name")).toEqual([plain, marked]);
    expect(await texts(".trends .title")).toEqual([plain, "lactate per unit, mostly imputed"]);
    await page
      .getByText("Entered at the last refit: lactate (mostly imputed). Dropped at the last refit: age.")
      .waitFor();
  });

  it("says first that a model is weak, and shows no selection", async () => {
    const warnings = [...Array.from({ length: 9 }, (_, i) => `constant: c${i}`), "weak-model: no use"];
    const { page, texts } = await openReport(showing(update({ warnings })));
    expect(await page.locator(".verdict li").first().textContent()).toContain("predicts no better");
    expect(await texts("[data-label=Selected]")).toEqual(["–", "–"]);
  });

  it("opens with the score of the forecasts, and gives each subgroup its intervals", async () => {
    const subgroups = [...validation().subgroups, { variable: "icu", level: "burns", ...scores(40, 7) }];
    const { page, texts } = await openReport(showing(riskUpdate({ validation: validation({ subgroups }) })));
    expect((await texts(".verdict li")).slice(0, 2)).toEqual([
      "It ranks patients by their risk well: the AUC is 0.80 (95% interval 0.72 to 0.84).",
      "Its risks are too low: 125 events came for every 100 that it forecast.",
    ]);
    expect((await texts(".figure"))[0]).toBe("AUC of the forecasts0.800.72 to 0.84");
    expect(await texts(".scores td.name")).toEqual(["All", "sex=F", "sex=M", "icu=burns"]);
    expect(await texts('.scores [data-label="Calibration slope"]')).toEqual([
      ...Array(3).fill("0.90 (0.70 to 1.10)"),
      "–",
    ]);
    expect(await texts(".scores [data-label=Events]")).toEqual(["250", "100", "150", "withheld"]);
    // The first bin is on the diagonal, and the second above it by half the way between their forecasts.
    const [first, second] = await page
      .locator("[data-name=calibration] circle")
      .evaluateAll((all) => all.map((c) => ["cx", "cy"].map((at) => +c.getAttribute(at)!)));
    const diagonal = await page.locator("[data-name=calibration] polyline.guide").getAttribute("points");
    const [x1, y1, x2, y2] = diagonal!.split(/[ ,]/).map(Number);
    const onDiagonal = (x: number) => y1 + ((x - x1) * (y2 - y1)) / (x2 - x1);
    expect(first[1]).toBeCloseTo(onDiagonal(first[0]), 0);
    expect(second[1]).toBeCloseTo(onDiagonal(second[0] + (second[0] - first[0]) / 2), 0);
  });

  it("names each step from all episodes to those scored, and rounds a total that would undo a withheld count", async () => {
    const attrition = [
      { reason: "where", episodes: 15 },
      { reason: "early_outcome", episodes: 3 },
      { reason: "pending", episodes: 123 },
    ];
    const population = {
      ...{ distinctPatients: 1010, fittedPatients: 950 },
      conditions: [{ variable: "age", episodes: 15 }],
      unscored: [{ reason: "no_model", episodes: 100 }],
    };
    const monitor = sampleMonitor(
      undefined,
      undefined,
      { age: { unit: "a" } },
      { where: { age: { min: 18 } } },
    );
    const losses = new Map([["kidney", [{ what: "Patients with no row", count: 57 }]]]);
    showing(riskUpdate({ patients: 1241, attrition }), { population }, monitor);
    const { texts } = await openReport(monitor, 1280, { records: 8000, losses });
    expect(await texts(".totals li")).toContain("8,000 imputed records written");
    expect(await texts(".population td, .left-out td")).toEqual([
      ...["In the window at the last refit", "about 1,250", "about 1,000"],
      ...["Left out. It fails the condition that age is at least 18 years", "15", ""],
      ...["Not fitted. The event came before the follow-up began", "under 11", ""],
      ...["Not fitted. Its follow-up has not ended", "123", "", "Fitted", "1,100", "950"],
      ...["Not scored. No model served yet when its forecast was due", "100", "", "Scored", "1,000", "1,000"],
      ...["Patients with no row", "57"],
    ]);
  });

  it("shows no two thresholds with only a few forecasts between them", async () => {
    const thresholds = [
      [0.05, 0.995],
      [0.1, 0.5],
      [0.15, 0.495],
      [0.2, 0.3],
    ].map(([above, flagged]) => ({
      ...{ above, flagged, sensitivity: flagged, precision: 0.3, netBenefit: 0.1 },
      ...{ alertsPerDay: 10 * flagged, eventsCaught: flagged },
    }));
    const { texts } = await openReport(showing(riskUpdate({ validation: validation({ thresholds }) })));
    expect(await texts(".thresholds td:first-child")).toEqual(["15%", "20%"]);
    expect(await texts(".decisions .title")).toEqual(["Decision curve", "Alerts against events caught"]);
  });

  it("lets neither a large covariate nor a wild first model flatten the effects over time", async () => {
    const updates = Array.from({ length: 10 }, (_, i) => {
      const age = coefficient("age", 0, { effect: i === 0 ? effect(50, 900) : effect(i / 1000, 0.0005) });
      return update({ windowEnd: NOW + i * DAY, coefficients: [age, coefficient("lactate", 100 * i)] });
    });
    const monitor = showing(updates[9]);
    monitor.committed(stepOutput({ updates }));
    const { page } = await openReport(monitor);
    // How far the line climbs in the right half of each chart, whose plot is 100 high.
    const climbs = await page
      .locator(".trends .line")
      .evaluateAll((all: SVGPolylineElement[]) => all.map(({ points }) => points[5].y - points[9].y));
    expect(climbs.map((climb) => climb > 20)).toEqual([true, true]);
  });
});
