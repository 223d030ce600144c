import { describe, expect, it } from "vitest";
import { hasChromium, useBrowser } from "./browser.js";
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
} from "./sample-node.js";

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
      "Estimate",
      "Standardised",
      "Selected",
      "Imputed",
    ]);
    expect(await texts(".forest td:not(.plot)")).toEqual([
      ...[
        "lactate per unit",
        "−0.500",
        "−0.625 to −0.375",
        "0.001",
        "0.002",
        "−0.400",
        "−0.200",
        "100%",
        "25%",
      ],
      ...["age per unit", "–", "cannot tell", "–", "–", "0", "0", "25%", "25%"],
    ]);
    const box = async (selector: string) => (await page.locator(selector).boundingBox())!;
    const middle = ({ x, width }) => x + width / 2;
    const [zero, point, whisker, tick] = await Promise.all(
      ["[data-name=lactate] .zero", ".point", ".whisker", '.tick:text-is("−0.2")'].map(box),
    );
    const pixelsPerUnit = (zero.x - middle(tick)) / 0.2;
    expect((middle(point) - zero.x) / pixelsPerUnit).toBeCloseTo(-0.25, 2);
    expect((whisker.x - zero.x) / pixelsPerUnit).toBeCloseTo(-0.3125, 2);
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
    expect(Math.abs((await middle(".point")) - (await middle('.tick:text-is("2")')))).toBeLessThan(1.5);
  });

  it("ranks a mostly imputed covariate last, and marks it wherever it is shown", async () => {
    const coefficients = [coefficient("lactate", 3, { missingRate: 0.96 }), coefficient("age", 0.1)];
    const last = update({ coefficients, entered: ["lactate"], left: ["age"] });
    const monitor = showing(last);
    monitor.committed(stepOutput({ updates: [{ ...last, windowEnd: NOW - DAY }, last] }));
    const { page, texts } = await openReport(monitor);
    const [marked, plain] = ["lactate per unit mostly\u00a0imputed", "age per unit"];
    expect(await texts(".forest td.name")).toEqual([plain, marked]);
    expect(await texts(".trend > p")).toEqual([marked, plain]);
    expect(await texts(".missing .name")).toEqual(["lactate mostly\u00a0imputed", "age"]);
    await page
      .getByText("Entered at the last refit: lactate (mostly imputed). Dropped at the last refit: age.")
      .waitFor();
  });

  it("says first that a model is weak, and shows no selection", async () => {
    const warnings = [...Array.from({ length: 9 }, (_, i) => `constant: c${i}`), "weak-model: no use"];
    const { page, texts } = await openReport(showing(update({ warnings })));
    expect(await page.locator(".notice:visible").first().textContent()).toContain("predicts no better");
    expect(await texts("[data-label=Selected]")).toEqual(["–", "–"]);
  });

  it("shows calibration, subgroups and who was left out", async () => {
    const subgroups = [...validation().subgroups, { variable: "icu", level: "burns", ...scores(40, 7) }];
    const attrition = [
      { reason: "early_outcome", episodes: 3 },
      { reason: "pending", episodes: 123 },
    ];
    const losses = new Map([["kidney", [{ what: "Patients with no row", count: 57 }]]]);
    const monitor = showing(riskUpdate({ validation: validation({ subgroups }) }), {
      attrition,
      pending: 123,
    });
    const { page, texts } = await openReport(monitor, 1280, { records: 8000, losses });
    expect(await texts(".totals li")).toContain("8,000 imputed records written");
    expect(await texts(".attrition td")).toEqual([
      ...["Fitted", "1,111", "Not fitted. The event came before the follow-up began", "under 11"],
      ...["Not fitted. Its follow-up has not ended", "123", "Patients with no row", "57"],
    ]);
    expect(await texts(".scores td.name")).toEqual(["All", "sex=F", "sex=M", "icu=burns"]);
    expect(await texts(".scores [data-label=AUC]")).toEqual([
      "0.80 (0.72 to 0.84)",
      "0.75 (0.72 to 0.84)",
      "0.80 (0.72 to 0.84)",
    ]);
    expect(await texts(".scores tr:last-child td")).toEqual([
      "icu=burns",
      "40",
      expect.stringMatching(/^Withheld/),
    ]);
    // The first bin is on the diagonal, and the second above it by half the way between their forecasts.
    const [first, second] = await page
      .locator("circle")
      .evaluateAll((all) => all.map((c) => ["cx", "cy"].map((at) => +c.getAttribute(at)!)));
    const [x1, y1, x2, y2] = await page
      .locator(".ideal")
      .evaluate((line) => ["x1", "y1", "x2", "y2"].map((at) => +line.getAttribute(at)!));
    const onDiagonal = (x: number) => y1 + ((x - x1) * (y2 - y1)) / (x2 - x1);
    expect(first[1]).toBeCloseTo(onDiagonal(first[0]));
    expect(second[1]).toBeCloseTo(onDiagonal(second[0] + (second[0] - first[0]) / 2));
  });

  it("lets neither a large covariate nor a wild first model flatten the effects over time", async () => {
    const updates = Array.from({ length: 10 }, (_, i) => {
      const age = coefficient("age", 0, { effect: i === 0 ? effect(50, 900) : effect(i / 1000, 0.0005) });
      return update({ windowEnd: NOW + i * DAY, coefficients: [age, coefficient("lactate", 100 * i)] });
    });
    const monitor = showing(updates[9]);
    monitor.committed(stepOutput({ updates }));
    const { page } = await openReport(monitor);
    // How far the line climbs in the right half of each chart, as a share of its height.
    const climbs = () =>
      page.locator("canvas").evaluateAll((all: HTMLCanvasElement[]) =>
        all.map((canvas) => {
          const [half, { height }] = [canvas.width >> 1, canvas];
          const { data } = canvas.getContext("2d")!.getImageData(half, 0, half, height);
          const isLine = (i: number) => data[4 * i + 2] - data[4 * i] > 100 && data[4 * i + 3] > 200;
          const rows = Array.from({ length: half * height }, (_, i) => i)
            .filter(isLine)
            .map((i) => Math.floor(i / half));
          return new Set(rows).size / height;
        }),
      );
    await expect
      .poll(async () => (await climbs()).map((climb) => climb > 0.2), { timeout: 20_000 })
      .toEqual([true, true]);
  });
});
