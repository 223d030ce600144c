import { attritionTables } from "./attrition.js";
import { effectsKey, effectsLead, selectionChanges } from "./effects/notes.js";
import { effectsTable } from "./effects/table.js";
import { Trends } from "./effects/trends.js";
import { missingRates } from "./missing.js";
import { modelFigures, notices } from "./model-summary.js";
import { card, element, fill, note } from "./parts/dom.js";
import { plural } from "./parts/format.js";
import type { CohortView, GroupView, ModelView, StatusView } from "./parts/view.js";
import { forecastScores } from "./validation/scores.js";

const SCORED =
  "Each forecast was made before its outcome was known. These are the window's, as of the last refit.";
const NOT_SCORED =
  "Nothing to score yet. It takes 11 episodes that were forecast and whose outcome has since come.";

/** One cohort, showing one of its groups at a time. */
export class CohortPanel {
  readonly root = element("section", "cohort");
  readonly #select = element("select", "");
  readonly #chooser = element("label", "chooser");
  readonly #notices = element("div", "notices");
  readonly #figures = element("dl", "figures card");
  readonly #waiting = element("p", "card waiting");
  readonly #validation = element("div", "");
  readonly #effects = element("div", "");
  readonly #attrition = element("div", "");
  readonly #missing = element("div", "");
  readonly #cards = {
    validation: card("validation", "Forecasts against what happened", this.#validation),
    effects: card("effects", "Effects", this.#effects),
    attrition: card("attrition", "Who is in the model", this.#attrition),
    missing: card("gaps", "Missing values", note("The tick marks the newest episodes."), this.#missing),
  };
  readonly #trends: Trends;
  #noticeTexts = "";
  /** The key of the group that the reader asked for. */
  chosen: string | null = null;

  constructor(cohort: CohortView, onChoice: () => void) {
    const { validation, effects, attrition, missing } = this.#cards;
    this.#trends = new Trends(onChoice);
    this.#chooser.append(cohort.splitBy ?? "", this.#select);
    this.root.append(
      element("header", "", element("h2", "", cohort.name), note(cohort.question), this.#chooser),
      ...[this.#notices, this.#figures, this.#waiting, validation, effects, this.#trends.root],
      element("div", "cards", attrition, missing),
    );
    this.#select.addEventListener("change", () => {
      this.chosen = this.#select.value;
      onChoice();
    });
  }

  show(cohort: CohortView, view: StatusView): void {
    const detailed = cohort.groups.filter(({ detail }) => detail);
    const group =
      detailed.find(({ key }) => key === this.chosen) ??
      detailed.find(({ detail }) => detail?.model) ??
      detailed[0];
    const detail = group?.detail ?? null;
    this.#showGroups(cohort, group);
    this.#showNotices(detail ? notices(detail) : []);
    this.#showModel(detail?.model ?? null);
    this.#figures.hidden = this.#cards.missing.hidden = !detail;
    this.#cards.attrition.hidden = !detail && cohort.losses.length === 0;
    fill(this.#attrition, ...attritionTables(detail, cohort.losses));
    if (!group || !detail) {
      const why = view.live ? "Either none has come yet, or another node owns them." : "";
      fill(this.#waiting, `No episodes here. ${why}`);
      return;
    }
    fill(this.#figures, ...modelFigures(group.episodes, detail, view));
    fill(this.#waiting, `No model yet. A refit needs ${cohort.needs}.`);
    fill(this.#missing, missingRates(detail.variables));
  }

  #showModel(model: ModelView | null): void {
    this.#waiting.hidden = Boolean(model);
    this.#cards.validation.hidden = this.#cards.effects.hidden = !model;
    this.#trends.show(model);
    if (!model) return;
    const scores = element("div", "forecasts", ...forecastScores(model.validation));
    fill(this.#validation, note(model.validation ? SCORED : NOT_SCORED), scores);
    const key = note(effectsKey(model), " ", selectionChanges(model));
    fill(this.#effects, note(effectsLead(model)), effectsTable(model), key);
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

function option({ key, name, episodes, warnings }: GroupView): HTMLOptionElement {
  const about = [plural(episodes, "episode"), warnings > 0 && plural(warnings, "warning")].filter(Boolean);
  return new Option(`${name ?? "all"} (${about.join(", ")})`, key);
}
