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

/** A row a panel: the MSE averaged over its settings, and our optimal rates with their range. */
export function summaryTable(scenario: Scenario, results: Results) {
  const rows = results.map(({ title, settings }) => {
    const errors = METHODS.map((method) => mean(settings.map(({ runs }) => errorsOf(runs, method).mse)));
    const rates = OURS.map((method) => {
      const each = settings.map(({ runs }) => optimalRate(runs, method, rivalsIn(scenario)));
      const range = ` (${percent(Math.min(...each), 0)} to ${percent(Math.max(...each), 0)})`;
      return percent(mean(each), 0) + (each.length > 1 ? range : "");
    });
    return [title, ...errors.map(figure), ...rates];
  });
  const header = ["Cohort", ...METHODS.map(heading), ...OURS.map((method) => `${heading(method)} best`)];
  return `### ${scenario.title}\n\n${markdownTable(header, rows)}`;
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
