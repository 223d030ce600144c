import type { SavedCovariate, SavedModel } from "../../model/saved-model.js";
import { TRANSFORMS } from "../../model/transforms.js";
import { card, folded, note, prose } from "../html/blocks.js";
import type { Markup } from "../html/markup.js";
import { table, textColumn } from "../html/table.js";
import type { ReportSubject } from "../subject.js";
import { isSmallCount } from "../withhold.js";
import { count, counted, fixed, significant } from "../words/format.js";
import { percent } from "../words/numbers.js";
import { conditionsSentence } from "./population.js";
import { verdictOf } from "./verdict.js";

/** A heading of TRIPOD+AI with its item's number, what is known of it, and what only the user can say. */
type CardItem = readonly [heading: string, known: string, forUser: string];

const FAMILIES = {
  linear: "Linear regression",
  logistic: "Logistic regression",
  cox: "Cox regression",
} as const;
const EVALUATIONS = {
  forecasts:
    "The scores are of forecasts that were made before their outcomes were known, on this feed, by whichever model served at the time.",
  "new rows": "The scores are on a table that was given for validation.",
  "fitted rows": "Only cross-validation on the fitted rows. It has not been evaluated on other data.",
} as const;

const joined = (...sentences: (string | false | null | undefined)[]): string =>
  sentences.filter(Boolean).join(" ");

function sampleSize({ question, counts: { patients, rows, withOutcome, events } }: SavedModel): string {
  const happened =
    events === null || isSmallCount(events, withOutcome) ? "" : `, of which ${count(events)} had the event`;
  // A node counts episodes where a table's fit counts patients.
  const [whose, each] = question.cohort === null ? ["patient", "row"] : ["episode", "episode"];
  const size =
    rows > patients ? `${counted(rows, "row")} of ${counted(patients, whose)}` : counted(patients, whose);
  return `Its data held ${size}. It was fitted on the ${counted(withOutcome, each)} that had an outcome${happened}.`;
}

function outputOf({ isEvent, outcome, alert }: ReportSubject, { question, survival }: SavedModel): string {
  if (question.family === "cox" && !survival)
    return "Hazard ratios only. It has no horizon, and so gives no risk.";
  const what = isEvent ? "A risk" : `The expected ${outcome}`;
  return joined(
    `${what}, with each covariate's contribution.`,
    alert && `It raises an alert from ${significant(alert.above)}.`,
  );
}

function itemsOf(subject: ReportSubject, saved: SavedModel): CardItem[] {
  const { question, covariates, predictor, parent } = saved;
  const subgroups = new Set(subject.validation?.subgroups.map(({ variable }) => variable));
  const curved = predictor.parts.filter(({ curve }) => curve).length;
  const complete = covariates.filter(({ measured }) => measured === 1).length;
  const warnings =
    subject.warnings.length > 0 &&
    `Read the ${counted(subject.warnings.length, "warning")} at the top of this report.`;
  return [
    ["Background (3)", "", "The care setting, the intended users, and known inequalities between groups."],
    ["Objectives (4)", subject.question, "The decision that it is to support."],
    [
      "Data (5)",
      subject.dataSource,
      "The source systems, and how well they represent those it will be used on.",
    ],
    [
      "Participants (6)",
      conditionsSentence(subject.population),
      "The sites, and the treatments that patients received.",
    ],
    [
      "Outcome (8)",
      joined(
        `${question.outcome}.`,
        question.competing && `The value ${question.competing} is a competing event.`,
      ),
      "How the outcome was established, and whether alike for all groups.",
    ],
    [
      "Predictors (9)",
      `${counted(covariates.length, "covariate")}, listed below.`,
      "Why these were chosen, and how each is measured.",
    ],
    ["Sample size (10)", sampleSize(saved), "Why that is enough."],
    [
      "Missing data (11)",
      `${count(covariates.length - complete)} of the covariates had gaps. A forecast fills a gap from the patient's other covariates, and never from the outcome.`,
      "Why values go unmeasured.",
    ],
    [
      "Analytical methods (12)",
      joined(
        `${FAMILIES[question.family]}.`,
        curved > 0 && `${count(curved)} of the covariates act along curves.`,
      ),
      "",
    ],
    [
      "Fairness (14)",
      subgroups.size > 0
        ? `It is scored again by ${[...subgroups].join(", ")}.`
        : "No subgroup has been scored.",
      "Which groups must be checked, and what was done about any difference.",
    ],
    ["Model output (15)", outputOf(subject, saved), "The reason for any threshold."],
    ["Training versus evaluation (16)", EVALUATIONS[subject.source], "How the settings of the two differ."],
    [
      "Ethical approval (17)",
      "",
      "The board that approved the use of the data, and the consent or its waiver.",
    ],
    [
      "Open science (18)",
      "",
      "Funding, conflicts of interest, the protocol, its registration, and what is shared.",
    ],
    ["Patient and public involvement (19)", "", "Any involvement, or that there was none."],
    [
      "Model specification (22)",
      `The saved model ${saved.id} holds all that a forecast needs. It was made by sprime ${saved.software}, under the configuration ${saved.configuration}.`,
      "",
    ],
    ["Model performance (23)", joined(...verdictOf(subject).map(({ text }) => text)), ""],
    [
      "Model updating (24)",
      parent
        ? `It was recalibrated from the model ${parent.id} on ${counted(parent.rows, "row")}, with a slope of ${fixed(parent.slope)}.`
        : "It has not been recalibrated.",
      "When it will be reviewed.",
    ],
    [
      "Limitations (26)",
      joined(
        "It holds for patients like those it was fitted on, and within its inputs' ranges. Its effects are associations. It adds up its covariates' parts, and knows no interactions.",
        warnings,
      ),
      "Any bias in who was measured or followed.",
    ],
    [
      "Usability (27)",
      "A forecast from a value far outside its range is marked as unusual.",
      "Who sees a forecast, what they do, and what training they need.",
    ],
    ["Approval", subject.approval, "Name, role, date and signature."],
  ];
}

function valuesOf({ levels, range, transform }: SavedCovariate): string {
  return (
    levels?.join(", ") ??
    range?.map((end) => significant(TRANSFORMS[transform].back(end))).join(" to ") ??
    "too few to say"
  );
}

function inputsTable({ covariates }: SavedModel): Markup {
  return table<SavedCovariate>(
    "inputs",
    [
      textColumn("Input", ({ name }) => name),
      textColumn("Unit", ({ unit }) => unit ?? "", "words"),
      textColumn("Transform", ({ transform }) => (transform === "none" ? "" : transform), "words"),
      textColumn("Levels or usual range", valuesOf, "words"),
      {
        heading: "Measured",
        show: ({ measured }) => percent(measured),
        data: ({ measured }) => ({ measured }),
      },
    ],
    covariates,
    { className: "stacked" },
  );
}

/** What a review board files about a saved model, under the headings of TRIPOD+AI. */
export function modelCard(subject: ReportSubject, saved: SavedModel, modelName: string): Markup {
  const known = textColumn<CardItem>("What is known", (item) => item[1], "words");
  const columns = [
    textColumn<CardItem>("Item", (item) => item[0]),
    { ...known, show: (item: CardItem) => prose(item[1]) },
    textColumn<CardItem>("Only you can fill in", (item) => item[2], "words to-fill"),
  ];
  return card(
    "about",
    "Model card",
    note(
      `This describes ${modelName}.`,
      "The headings and numbers are those of TRIPOD+AI, the guideline for reporting a clinical prediction model.",
    ),
    table("model-card", columns, itemsOf(subject, saved), { className: "stacked" }),
    folded("The model's inputs", inputsTable(saved)),
  );
}
