// The status page's script. It runs in the browser, and imports nothing from outside this folder but uPlot.
import { CohortPanel } from "./cohort-panel.js";
import { feedCards, feedTotals } from "./feed-panel.js";
import { element, fill } from "./parts/dom.js";
import type { StatusView } from "./parts/view.js";

const POLL_MS = 1000;
const ANSWER_WITHIN_MS = 5000;
const CAVEAT =
  "Effects are associations, and an imputed value is no measurement to treat a patient by. Times are UTC.";

let view: StatusView = JSON.parse(document.getElementById("view")!.textContent!);
let asked = 0;

const state = element("span", "state");
const totals = element("ul", "totals");
const troubles = element("div", "notices");
const feed = element("div", "cards");
const panels = view.cohorts.map((cohort) => new CohortPanel(cohort, () => (view.live ? refresh() : draw())));

/** What the page builds once. A node that restarts with other cohorts needs a new page. */
const outline = ({ name, cohorts }: StatusView): string =>
  JSON.stringify([name, cohorts.map((cohort) => ({ ...cohort, groups: null, losses: null }))]);

function showState(text: string, tone: string, lines: readonly string[]): void {
  state.className = `state ${tone}`;
  fill(state, text);
  fill(troubles, ...lines.map((line) => element("p", `notice ${tone}`, line)));
}

function draw(): void {
  const lines = view.troubles.map(
    ({ component, condition, detail }) => `${component}: ${detail ?? condition}`,
  );
  if (!view.live) showState("Report", "", []);
  else if (view.troubles.some(({ condition }) => condition === "dead"))
    showState("Needs a restart", "bad", lines);
  else if (lines.length > 0) showState("Not ready", "warn", lines);
  else showState("Live", "good", []);
  fill(totals, ...feedTotals(view));
  fill(feed, ...feedCards(view));
  for (const [i, cohort] of view.cohorts.entries()) panels[i]!.show(cohort, view);
}

async function refresh(): Promise<void> {
  const turn = ++asked;
  const query = new URLSearchParams(
    panels.flatMap(({ chosen }) => (chosen === null ? [] : [["show", chosen]])),
  );
  const answer = await fetch(`status.json?${query}`, { signal: AbortSignal.timeout(ANSWER_WITHIN_MS) })
    .then((response): Promise<StatusView> | null => (response.ok ? response.json() : null))
    .catch(() => null);
  if (turn !== asked) return;
  if (!answer) showState("No answer", "bad", ["The node does not answer. These are its last figures."]);
  else if (outline(answer) !== outline(view)) location.reload();
  else {
    view = answer;
    draw();
  }
}

function poll(): void {
  setTimeout(async () => {
    try {
      if (!document.hidden) await refresh();
    } finally {
      poll();
    }
  }, POLL_MS);
}

document.title = `${view.name} · sprime`;
state.role = "status";
document.body.append(
  element(
    "header",
    "top",
    element("h1", "", element("span", "brand", "sprime"), view.name !== "sprime" && view.name),
    state,
    totals,
  ),
  element(
    "main",
    "",
    troubles,
    ...panels.map(({ root }) => root),
    element("section", "", element("header", "", element("h2", "", "Feed")), feed),
  ),
  element("footer", "note", CAVEAT),
);
draw();
if (view.live) poll();
