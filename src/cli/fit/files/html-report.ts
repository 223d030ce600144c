import type { TableFit } from "../../../library/fit-design.js";
import { savedModelOf } from "../../../library/table-model.js";
import { card, note } from "../../../report/html/blocks.js";
import { html, type Markup } from "../../../report/html/markup.js";
import type { Report } from "../../../report/html/page.js";
import { tableReport } from "../../../report/report.js";
import { savedSubject } from "../../../report/saved-subject.js";
import type { ReportEffects, ReportPopulation, ReportSubject } from "../../../report/subject.js";
import { isSmallCount, screenValidation, screenWarning } from "../../../report/withhold.js";
import { count, counted, significant } from "../../../report/words/format.js";
import { percent } from "../../../report/words/numbers.js";
import { coefficientRows } from "../coefficient-rows.js";
import { columnNotes, leftOutLines, methodSentence } from "../wording.js";
import { apparentScores } from "./apparent-scores.js";
import type { Provenance } from "./fit-json.js";

function populationOf({ design, summary: { patients: rows, withOutcome } }: TableFit): ReportPopulation {
  const fitted = new Set(design.patients.filter((_, row) => !Number.isNaN(design.outcome.values[row])));
  const steps = [
    { words: "In the table", isTotal: true, episodes: rows, patients: rows - design.repeats },
    ...(rows > withOutcome
      ? [{ words: "Not fitted. It has no value of the outcome", episodes: rows - withOutcome }]
      : []),
    { words: "Fitted", isTotal: true, episodes: withOutcome, patients: fitted.size },
  ];
  return { conditions: [], steps };
}

function effectsOf(fitted: TableFit): ReportEffects {
  const { family, lambda } = fitted.summary;
  const rows = coefficientRows(fitted).map(({ coefficient, contrast, term }) => {
    const { name, effect, scale, missingRate } = coefficient;
    const plotScale = term.kind === "numeric" || family === "linear" ? scale : 1;
    return { name, contrast, effect, plotScale, missingRate, penalised: coefficient };
  });
  return { rows, isStandardised: true, lambda, notes: columnNotes(fitted) };
}

function methodCard(fitted: TableFit, { version, options }: Provenance): Markup {
  const { design, summary } = fitted;
  const given = Object.entries(options).filter(([, value]) => value !== undefined && String(value) !== "");
  const spelt = given.map(
    ([key, value]) => `${key}: ${typeof value === "object" ? JSON.stringify(value) : value}`,
  );
  return card(
    "method",
    "How it was made",
    html`<p>${methodSentence(fitted)}.</p>`,
    leftOutLines(design.leftOut).map((line) => note(`Columns left out: ${line}.`)),
    summary.family !== "cox" && note(`The intercept is ${significant(summary.intercept)}.`),
    note(`sprime ${version}, with ${spelt.join("; ")}.`),
  );
}

export function fitReport(fitted: TableFit, provenance: Provenance): Report {
  const {
    family,
    patients: rows,
    withOutcome,
    events,
    completeCases,
    warnings,
    r2,
    auc,
    concordance,
  } = fitted.summary;
  const saved = savedModelOf(fitted);
  const scores = apparentScores(fitted, saved);
  const isWithheld = isSmallCount(events, withOutcome);
  const eventCount = events === null || isWithheld ? "withheld" : count(events);
  const subject: ReportSubject = {
    ...savedSubject(saved),
    source: "fitted rows",
    validation: scores && screenValidation(scores),
    crossValidated: { linear: r2, logistic: auc, cox: concordance }[family],
    keyFigures: [
      { label: "Episodes fitted", value: count(withOutcome), note: `of ${count(rows)} in the table` },
      ...(events === null ? [] : [{ label: "Events", value: eventCount, note: "" }]),
      { label: "With no gap", value: percent(completeCases / rows), note: counted(completeCases, "episode") },
    ],
    warnings: isWithheld ? warnings.map(screenWarning) : warnings,
    population: populationOf(fitted),
    effects: effectsOf(fitted),
    dataSource: `The table ${provenance.file}.`,
  };
  return tableReport("fit", provenance.file, subject, methodCard(fitted, provenance));
}
