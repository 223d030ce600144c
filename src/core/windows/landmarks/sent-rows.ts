import type { Landmarks } from "../../episodes/landmarks.js";
import type { FitRow, WindowChanges, WindowSetting } from "../fit-window.js";
import { type LandmarkOutcomes, type RepeatedEpisode, readOutcomes, rowId } from "./repeated-episode.js";
import { episodeSeed, rowDraw, sampleShares } from "./sample.js";

/** The moments of an episode that are in a window and mature. */
export interface MatureRows {
  readonly one: RepeatedEpisode;
  readonly first: number;
  readonly last: number;
}

interface SentEpisode {
  readonly one: RepeatedEpisode;
  /** NaN if it was sent as it was known earlier. */
  readonly revision: number;
  readonly moments: readonly number[];
}

/** Knows which rows of a repeated cohort an estimator holds, and brings that sample up to date. */
export class SentRows {
  private sent = new Map<string, SentEpisode>();

  constructor(private readonly setting: WindowSetting) {}

  /** Each episode's `outcomes` must have been read. */
  takeChanges(all: readonly MatureRows[], knownBefore: number): WindowChanges {
    const { model } = this.setting.question.cohort;
    const isAhead = ({ latest }: RepeatedEpisode): boolean => latest.lastKnown >= knownBefore;
    const outcomes = all.map(({ one }) =>
      isAhead(one) ? readOutcomes(this.landmarksOf(one, knownBefore), one.hasRow.length) : one.outcomes!,
    );
    const favoured = model.family === "logistic" ? 1 : Number.NaN;
    const shares = sampleShares(...countRows(all, outcomes, favoured));
    const before = this.sent;
    const fresh = before.size === 0;
    const [entered, removed]: [FitRow[], string[]] = [[], []];
    this.sent = new Map();
    for (const [i, { one, first, last }] of all.entries()) {
      const { values } = outcomes[i]!;
      const seed = episodeSeed(one.id, model.seed);
      const wanted: number[] = [];
      for (let k = first; k <= Math.min(last, values.length); k++) {
        const share = values[k - 1] === favoured ? shares.events : shares.others;
        if (one.hasRow[k - 1] && !Number.isNaN(values[k - 1]) && rowDraw(seed, k) < share) wanted.push(k);
      }
      if (wanted.length === 0) continue;
      const revision = isAhead(one) ? Number.NaN : one.revision;
      const old = before.get(one.id);
      const current = old?.one === one && old.revision === revision ? old.moments : [];
      const moments = this.send(one, wanted, current, values, knownBefore, entered);
      this.sent.set(one.id, { one, revision, moments });
    }
    for (const [id, { moments }] of before) {
      const kept = new Set(this.sent.get(id)?.moments);
      for (const k of moments) if (!kept.has(k)) removed.push(rowId(id, k));
    }
    const isPartial = all.some(({ one }) => isAhead(one));
    const sampleShare = model.family === "logistic" ? shares.others / shares.events : 1;
    return { fresh, entered, removed, sampleShare, isPartial };
  }

  /** Adds the wanted rows that the estimator lacks to `entered`, and returns the moments that it then holds. */
  private send(
    one: RepeatedEpisode,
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
      landmarks ??= this.landmarksOf(one, knownBefore);
      const values = landmarks.rowAt(k)?.slice();
      const { patient } = one.episode;
      if (values)
        entered.push({
          id: rowId(one.id, k),
          patient,
          values,
          outcome: outcomes[k - 1]!,
          duration: Number.NaN,
        });
      return values !== undefined;
    });
    if (landmarks && one.isFinished) this.setting.reader.release(one.episode);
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
  for (const [i, { one, first, last }] of all.entries()) {
    const { values } = outcomes[i]!;
    for (let at = first - 1; at < Math.min(last, values.length); at++) {
      if (!one.hasRow[at] || Number.isNaN(values[at])) continue;
      if (values[at] === favoured) events++;
      else others++;
    }
  }
  return [events, others];
}
