import { prose } from "./html/blocks.js";
import { html, type Markup, type MarkupContent } from "./html/markup.js";
import { type Report, type ReportMaker, reportOf } from "./html/page.js";
import { curvesCard } from "./sections/curves.js";
import { decisionsCard } from "./sections/decisions.js";
import { effectTrendsCard } from "./sections/effect-trends.js";
import { effectsCard } from "./sections/effects.js";
import { gapsCard } from "./sections/gaps.js";
import { modelCard } from "./sections/model-card.js";
import { opening } from "./sections/opening.js";
import { overTimeCard } from "./sections/over-time.js";
import { populationCard } from "./sections/population.js";
import { scoresCard } from "./sections/scores.js";
import type { ReportSubject } from "./subject.js";

/** The report on one model. Without `hasSmallPlots`, it leaves out the plots that there is one of for each covariate. */
export function modelSections(subject: ReportSubject, hasSmallPlots = true): Markup {
  const { validation, timeline, model } = subject;
  return html`${[
    opening(subject),
    populationCard(subject.population),
    validation && scoresCard(subject, validation),
    timeline && overTimeCard(subject, timeline),
    validation && decisionsCard(subject, validation),
    effectsCard(subject),
    hasSmallPlots && [model && curvesCard(subject, model.saved, model.name), effectTrendsCard(subject)],
    gapsCard(subject, hasSmallPlots),
    model && modelCard(subject, model.saved, model.name),
  ]}`;
}

/** A cohort or a table, under its name and its question. */
export function questionSection(name: string, question: string, ...body: MarkupContent[]): Markup {
  return html`<article class="cohort"><header><h2>${name}</h2><p class="question">${prose(question)}</p></header>\n${body}</article>\n`;
}

/** The report of `fit` or `validate`. `closing` is what only that command has to say. */
export function tableReport(
  maker: ReportMaker,
  title: string,
  subject: ReportSubject,
  closing?: MarkupContent,
): Report {
  const main = questionSection(subject.outcome, subject.question, modelSections(subject), closing);
  return reportOf({ maker, title, state: { text: "Report", tone: "plain" }, totals: [], main });
}
