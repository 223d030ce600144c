import { mean } from "../accuracy/cohort.js";
import { figure, markdownTable, percent } from "../accuracy/markdown.js";
import {
  errorsOf,
  METHODS,
  type Method,
  OURS,
  optimalRate,
  type Results,
  type Run,
  rivalsIn,
} from "./measure.js";
import type { Scenario } from "./settings.js";

const heading = (method: Method) => (method === "paper" || method === "tuned" ? `\`${method}\`` : method);

function rateWithRange(settings: Results[number]["settings"], method: Method, rivals: readonly Method[]) {
  const each = settings.map(({ runs }) => optimalRate(runs, method, rivals));
  const range = ` (${Math.round(100 * Math.min(...each))}–${Math.round(100 * Math.max(...each))})`;
  return percent(mean(each), 0) + (each.length > 1 ? range : "");
}

/** A row a panel, averaged over its settings. */
export function summaryTables(scenario: Scenario, results: Results) {
  const errors = results.map(({ title, settings }) => [
    title,
    ...METHODS.map((method) => figure(mean(settings.map(({ runs }) => errorsOf(runs, method).mse)))),
  ]);
  const rivals = rivalsIn(scenario);
  const rates = results.map(({ title, claimed, settings }) => [
    title,
    claimed === undefined ? "–" : percent(claimed, 0),
    ...OURS.map((method) => rateWithRange(settings, method, rivals)),
    rateWithRange(settings, "tuned", ["CC", "CC0", "SCC", "ML", "ILSE"]),
  ]);
  const averaged = results[0]!.settings.length > 1;
  return `### ${scenario.title}

MSE${averaged ? `, averaged over ${scenario.axis}` : ""}:

${markdownTable(["Cohort", ...METHODS.map(heading)], errors)}

Optimal rate against ${rivals.join(", ")}${averaged ? `, with its range over ${scenario.axis}` : ""}:

${markdownTable(["Cohort", "The paper reports", ...OURS.map(heading), "`tuned`, against all five baselines"], rates)}`;
}

/** Every figure of every setting. */
export function detailTables(scenario: Scenario, results: Results) {
  const table = (
    title: string,
    methods: readonly Method[],
    cell: (runs: Run[], method: Method) => string,
  ) => {
    const rows = results.flatMap((panel) =>
      panel.settings.map(({ label, runs }) => [
        panel.title,
        label,
        ...methods.map((method) => cell(runs, method)),
      ]),
    );
    return `## ${title}\n\n${markdownTable(["Cohort", scenario.axis, ...methods.map(heading)], rows)}`;
  };
  const sections = [
    `# ${scenario.title}`,
    table("MSE", METHODS, (runs, method) => figure(errorsOf(runs, method).mse)),
    table("Squared bias", METHODS, (runs, method) => figure(errorsOf(runs, method).squaredBias)),
    table("Variance", METHODS, (runs, method) => figure(errorsOf(runs, method).variance)),
    ...OURS.map((ours) => {
      const field = [...rivalsIn(scenario), ours];
      const title = `Optimal rate, with ${heading(ours)}`;
      return table(title, field, (runs, method) => percent(optimalRate(runs, method, field), 0));
    }),
  ];
  // A sparse model has coefficients of zero, which NAD would divide by.
  if (!scenario.penalised) {
    sections.push(table("Mean NAD", METHODS, (runs, method) => figure(mean(errorsOf(runs, method).nad))));
  }
  return `${sections.join("\n\n")}\n`;
}
