import type { Landmarks } from "../../episodes/landmarks.js";
import type { FitRow, WindowChanges, WindowSetting } from "../fit-window.js";
import { type LandmarkOutcomes, type RepeatedEpisode, readOutcomes, rowId } from "./repeated-episode.js";
import { episodeSeed, rowDraw, sampleShares } from "./sample.js";

/** The moments of an episode that are in a window and mature. */
export interface MatureRows {
  readonly repeated: RepeatedEpisode;
  readonly first: number;
  readonly last: number;
}

interface SentEpisode {
  readonly repeated: RepeatedEpisode;
  /**
   * The episode's revision when its rows were sent. NaN if they were sent as they were known at an earlier
   * time.
   */
  readonly revision: number;
  readonly moments: readonly number[];
}

/** Knows which rows of a repeated cohort an estimator holds, and brings that sample up to date. */
export class SentRows {
  private sent = new Map<string, SentEpisode>();

  constructor(private readonly setting: WindowSetting) {}

  /**
   * The changes that bring the estimator's sample up to date. Each episode's `outcomes` must have been read.
   */
  takeChanges(all: readonly MatureRows[], knownBefore: number): WindowChanges {
    const { model } = this.setting.task.cohort;
    const isAhead = ({ latest }: RepeatedEpisode): boolean => latest.lastKnown >= knownBefore;
    const outcomes = all.map(({ repeated }) =>
      isAhead(repeated)
        ? readOutcomes(this.landmarksOf(repeated, knownBefore), repeated.hasRow.length)
        : repeated.outcomes!,
    );
    const favoured = model.family === "logistic" ? 1 : Number.NaN;
    const shares = sampleShares(...countRows(all, outcomes, favoured));
    const before = this.sent;
    const fresh = before.size === 0;
    const [entered, removed]: [FitRow[], string[]] = [[], []];
    this.sent = new Map();
    for (const [i, { repeated, first, last }] of all.entries()) {
      const { values } = outcomes[i]!;
      const seed = episodeSeed(repeated.id, model.seed);
      const wanted: number[] = [];
      for (let k = first; k <= Math.min(last, values.length); k++) {
        const share = values[k - 1] === favoured ? shares.events : shares.others;
        if (repeated.hasRow[k - 1] && !Number.isNaN(values[k - 1]) && rowDraw(seed, k) < share)
          wanted.push(k);
      }
      if (wanted.length === 0) continue;
      const revision = isAhead(repeated) ? Number.NaN : repeated.revision;
      const old = before.get(repeated.id);
      const current = old?.repeated === repeated && old.revision === revision ? old.moments : [];
      const moments = this.send(repeated, wanted, current, values, knownBefore, entered);
      this.sent.set(repeated.id, { repeated, revision, moments });
    }
    for (const [id, { moments }] of before) {
      const kept = new Set(this.sent.get(id)?.moments);
      for (const k of moments) if (!kept.has(k)) removed.push(rowId(id, k));
    }
    const isPartial = all.some(({ repeated }) => isAhead(repeated));
    const sampleShare = model.family === "logistic" ? shares.others / shares.events : 1;
    return { fresh, entered, removed, sampleShare, isPartial };
  }

  /** Adds the wanted rows that the estimator lacks to `entered`, and returns the moments that it then holds. */
  private send(
    repeated: RepeatedEpisode,
    wanted: readonly number[],
    current: readonly number[],
    outcomes: Float64Array,
    knownBefore: number,
    entered: FitRow[],
  ): number[] {
    const held = new Set(current);
    let landmarks: Landmarks | undefined;
    const moments = wanted.filter((k) => {
      if (held.has(k)) return true;
      landmarks ??= this.landmarksOf(repeated, knownBefore);
      const values = landmarks.rowAt(k)?.slice();
      const { patient } = repeated.episode;
      if (values)
        entered.push({
          id: rowId(repeated.id, k),
          patient,
          values,
          outcome: outcomes[k - 1]!,
          duration: Number.NaN,
        });
      return values !== undefined;
    });
    if (landmarks && repeated.isFinished) this.setting.reader.release(repeated.episode);
    return moments;
  }

  private landmarksOf({ episode }: RepeatedEpisode, knownBefore: number): Landmarks {
    const { reader } = this.setting;
    const { assembly, span } = reader.read(episode)!;
    return reader.assembler.landmarks(assembly, span, knownBefore);
  }
}

/** Counts the rows whose outcome is `favoured`, and the other rows that have an outcome. */
function countRows(
  all: readonly MatureRows[],
  outcomes: readonly LandmarkOutcomes[],
  favoured: number,
): [events: number, others: number] {
  let [events, others] = [0, 0];
  for (const [i, { repeated, first, last }] of all.entries()) {
    const { values } = outcomes[i]!;
    for (let at = first - 1; at < Math.min(last, values.length); at++) {
      if (!repeated.hasRow[at] || Number.isNaN(values[at])) continue;
      if (values[at] === favoured) events++;
      else others++;
    }
  }
  return [events, others];
}
