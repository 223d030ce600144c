import { element, fill } from "./dom.js";
import { forest } from "./forest.js";
import { count, plural } from "./format.js";
import { missingRates } from "./missing.js";
import { modelFigures, notices, selectionChanges } from "./model-summary.js";
import { Timeline } from "./timeline.js";
import type { CohortView, GroupView, StatusView } from "./view.js";

function card(className: string, title: string, note: string, ...body: Element[]): HTMLElement {
  return element("div", `card ${className}`, element("h3", "", title), element("p", "note", note), ...body);
}

/** One cohort, showing one of its groups at a time. */
export class CohortPanel {
  readonly root = element("section", "cohort");
  readonly #select = element("select", "");
  readonly #chooser = element("label", "chooser");
  readonly #figures = element("dl", "figures card");
  readonly #notices = element("div", "notices");
  readonly #waiting = element("p", "card waiting");
  readonly #forest = element("div", "");
  readonly #changes = element("p", "note");
  readonly #missing = element("div", "");
  readonly #timeline = new Timeline();
  readonly #modelCards = [
    card(
      "effects",
      "Standardized coefficients",
      "With 95% intervals. A hollow point is left out of the model.",
      this.#forest,
      this.#changes,
    ),
    card("history", "Coefficients over time", "Standardized, by the end of the window.", this.#timeline.root),
  ];
  readonly #plots = element(
    "div",
    "plots",
    ...this.#modelCards,
    card("gaps", "Missing values", "Bar: the window. Tick: its newest patients.", this.#missing),
  );
  #noticeTexts = "";
  /** The key of the group that the reader asked for. */
  chosen: string | null = null;

  constructor(cohort: CohortView, onChoice: () => void) {
    const title = element("h2", "", cohort.name);
    const about = element("p", "note", `Explains ${cohort.outcome}, over a ${cohort.window}`);
    this.#chooser.append(cohort.splitBy ?? "", this.#select);
    const head = element("header", "", title, about, this.#chooser);
    this.root.append(head, this.#figures, this.#notices, this.#waiting, this.#plots);
    this.#select.addEventListener("change", () => {
      this.chosen = this.#select.value;
      onChoice();
    });
    this.#forest.addEventListener("pointerover", ({ target }) =>
      this.#timeline.focus((target as Element).closest("tr")?.dataset.name),
    );
    this.#forest.addEventListener("pointerleave", () => this.#timeline.focus(undefined));
  }

  show(cohort: CohortView, view: StatusView): void {
    const detailed = cohort.groups.filter(({ detail }) => detail);
    const group =
      detailed.find(({ key }) => key === this.chosen) ??
      detailed.find(({ detail }) => detail?.model) ??
      detailed[0];
    const detail = group?.detail;
    const model = detail?.model;
    this.#showGroups(cohort, group);
    this.#figures.hidden = !detail;
    this.#plots.hidden = !detail;
    for (const modelCard of this.#modelCards) modelCard.hidden = !model;
    this.#waiting.hidden = Boolean(model);
    this.#showNotices(detail ? notices(detail) : []);
    if (!detail) {
      const why = view.live ? "Either none has come yet, or another node owns them." : "";
      fill(this.#waiting, `No patients here. ${why}`);
      return;
    }
    fill(this.#figures, ...modelFigures(group.patients, detail, view));
    fill(this.#waiting, `No model yet. A refit needs ${count(cohort.minPatients)} patients, and outcomes.`);
    fill(this.#missing, missingRates(detail.variables));
    if (!model) return;
    this.#timeline.show(model);
    fill(this.#forest, forest(model.coefficients, this.#timeline.colours));
    fill(this.#changes, selectionChanges(model));
  }

  #showGroups({ groups, splitBy }: CohortView, shown: GroupView | undefined): void {
    this.#chooser.hidden = splitBy === null || !shown;
    // Changing the options of a list that is open would close it.
    const inUse = document.activeElement === this.#select && this.#select.length === groups.length;
    if (!inUse) fill(this.#select, ...groups.toSorted(byName).map(option));
    if (shown && this.#select.value !== shown.key) this.#select.value = shown.key;
  }

  /** By their text, as a list that the reader has unfolded no longer equals a new one. */
  #showNotices(lines: HTMLElement[]): void {
    const texts = lines.map(({ textContent }) => textContent).join("\n");
    if (texts !== this.#noticeTexts) this.#notices.replaceChildren(...lines);
    this.#noticeTexts = texts;
  }
}

const byName = (a: GroupView, b: GroupView): number => a.key.localeCompare(b.key, "en", { numeric: true });

function option({ key, name, patients, warnings }: GroupView): HTMLOptionElement {
  const about = [plural(patients, "patient"), warnings > 0 && plural(warnings, "warning")].filter(Boolean);
  return new Option(`${name ?? "all"} (${about.join(", ")})`, key);
}
