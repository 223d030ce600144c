import type { TableFit } from "../../../library/fit-design.js";
import {
  EFFECT_NAMES,
  HOLLOW_NOTE,
  headingsOf,
  mayBeChance,
} from "../../../report/words/coefficient-columns.js";
import { figure } from "../../../report/words/numbers.js";
import { coefficientRows } from "../coefficient-rows.js";
import { printable } from "../spelling.js";
import { leftOutLines, notesOn, openingSentences, outcomeTitle, weakness } from "../wording.js";
import type { Provenance } from "./fit-json.js";
import { forestPlot } from "./forest-plot.js";
import { REPORT_STYLE } from "./report-style.js";

const POLICY =
  "default-src 'none'; style-src 'unsafe-inline'; img-src data:; base-uri 'none'; form-action 'none'";

const text = (raw: string): string =>
  printable(raw).replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);

function list(title: string, lines: readonly string[]): string {
  return lines.length === 0
    ? ""
    : `<h2>${title}</h2>\n<ul>\n${lines.map((line) => `<li>${text(line)}</li>\n`).join("")}</ul>`;
}

function coefficientTable(fitted: TableFit): string {
  const { summary } = fitted;
  const rows = coefficientRows(fitted);
  const plot = forestPlot(rows, summary.family);
  const headings = headingsOf(summary.family);
  const body = rows.map((row, k) => {
    const mark = row.isMostlyImputed ? ' <small class="mark">mostly imputed</small>' : "";
    const cells = row.figures.map(
      (shown, at) =>
        `<td${at === 0 ? ' class="effect"' : ""} data-label="${headings[at]}">${text([shown].flat().join(" to "))}</td>`,
    );
    return `<tr${row.isMostlyImputed ? ' class="mostly-imputed"' : ""}>
<th scope="row">${text(row.coefficient.name)} <small>${text(row.contrast)}</small>${mark}</th>
<td class="plot${mayBeChance(row.coefficient) ? " unsure" : ""}">${plot.rows[k]}</td>
${cells.join("")}
</tr>`;
  });
  const effect = EFFECT_NAMES[summary.family];
  return `<p class="caption">The figures are for one unit of each covariate. So that covariates can be compared, the plot
is for one standard deviation. A level is compared with its reference in both. An arrow marks an interval that runs off the plot.
${HOLLOW_NOTE}</p>
<table>
<thead><tr><th scope="col">Covariate</th><th scope="col" class="plot">${effect} per standard deviation${plot.axis}</th>
${headings.map((heading) => `<th scope="col">${heading}</th>`).join("")}</tr></thead>
<tbody>
${body.join("\n")}
</tbody>
</table>`;
}

function settings({ summary }: TableFit, { version, file, options }: Provenance): string {
  const given = Object.entries(options).filter(([, value]) => value !== undefined && String(value) !== "");
  const spelt = given.map(
    ([key, value]) => `${key}: ${typeof value === "object" ? JSON.stringify(value) : value}`,
  );
  const facts = [
    ["File", file],
    ["Version", `sprime ${version}`],
    ["Options", spelt.join("; ")],
    ...(summary.family === "cox" ? [] : [["Intercept", figure(summary.intercept)]]),
  ];
  return `<dl>\n${facts.map(([name, value]) => `<dt>${name}</dt><dd>${text(value!)}</dd>\n`).join("")}</dl>`;
}

/** One page that runs no script, fetches nothing, and holds no patient's row. */
export function htmlReport(fitted: TableFit, provenance: Provenance): string {
  const { design, summary } = fitted;
  const title = text(outcomeTitle(design.outcome));
  const sentences = openingSentences(fitted);
  const warnings = summary.warnings.length === 1 ? "warning" : `${summary.warnings.length} warnings`;
  const pointer =
    summary.warnings.length > 0
      ? `<p>Read <a href="#warnings">the ${warnings}</a> before you use these figures.</p>`
      : "";
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${POLICY}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<link rel="icon" href="data:,">
<title>A model of ${title}</title>
<style>${REPORT_STYLE}</style>
</head>
<body>
<h1>A model of ${title}</h1>
${sentences.map((sentence) => `<p>${text(sentence)}.</p>`).join("\n")}
${weakness(summary)
  .map((sentence) => `<p class="alert">${sentence}</p>`)
  .join("")}
${pointer}
<h2>Coefficients</h2>
${coefficientTable(fitted)}
<div id="warnings">${list("Warnings", summary.warnings)}</div>
${list("How to read the table", notesOn(fitted))}
${list("Columns left out", leftOutLines(design.leftOut))}
<h2>How it was made</h2>
${settings(fitted, provenance)}
</body>
</html>
`;
}
