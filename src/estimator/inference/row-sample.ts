import { mix } from "../random.js";
import type { ModelOptions } from "../types.js";
import { WindowRows } from "../window/rows.js";

/**
 * The draws cost rows times columns squared. A sample is sized to this budget, with room for at least
 * `fewestRows`.
 */
const ROOM = { budget: 2e7, fewestRows: 5000 };
/**
 * A sampling share is a power of this, so that it seldom changes, and most of the sample outlasts a refit.
 */
const SHARE_STEP = Math.SQRT1_2;

const shareFor = (room: number, rows: number): number =>
  rows <= room ? 1 : SHARE_STEP ** Math.ceil(Math.log(room / rows) / Math.log(SHARE_STEP));

/**
 * The rows of a repeated cohort on which its effects rest. One stay's rows are much alike, so a sample of them loses
 * little. Rows are chosen by their hash, and in a logistic model by their outcome, which moves only the intercept.
 * A limit on each patient's rows would bias the effects, as the length of a stay depends on its outcome.
 */
export class RowSample {
  private readonly rows: WindowRows;

  constructor(
    columns: number,
    private readonly options: ModelOptions,
    private readonly room = Math.max(ROOM.fewestRows, ROOM.budget / columns ** 2),
  ) {
    this.rows = new WindowRows(columns, options.seed);
  }

  /** Brings the sample up to date with the window, and returns it. */
  of(window: WindowRows): WindowRows {
    const { rows } = this;
    const isChosen = this.ruleFor(window);
    for (const [id, slot] of rows.slots) {
      const source = window.slots.get(id);
      if (source === undefined || !isChosen(source) || !rows.hasCovariates(slot, window.covariatesOf(source)))
        rows.remove(slot);
    }
    for (const [id, source] of window.slots) {
      if (!isChosen(source)) continue;
      const details = { patient: window.patientIds[source], duration: window.durations[source] };
      const slot = rows.slots.get(id);
      if (slot === undefined) rows.add(id, window.covariatesOf(source), window.outcomes[source]!, details);
      else rows.update(slot, window.outcomes[source]!, details);
    }
    return rows;
  }

  private ruleFor({ outcomes, hashes }: WindowRows): (slot: number) => boolean {
    const { room } = this;
    const isEvent = (outcome: number): boolean => this.options.family === "logistic" && outcome === 1;
    const events = outcomes.filter(isEvent).length;
    const others = outcomes.filter(Number.isFinite).length - events;
    const ofEvents = shareFor(Math.max(room / 2, room - others), events);
    const ofOthers = shareFor(Math.max(room / 2, room - events), others);
    // The hash is mixed again, as the lowest hashes are the donors.
    return (slot) =>
      Number.isFinite(outcomes[slot]) &&
      mix(hashes[slot]!, 2) < 2 ** 32 * (isEvent(outcomes[slot]!) ? ofEvents : ofOthers);
  }
}
