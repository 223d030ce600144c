import type { Episode } from "../../episodes/episode.js";
import type { EpisodeFacts } from "../../episodes/episode-reader.js";
import type { Forecaster } from "../../serving/forecaster.js";
import type { Publisher } from "../../serving/imputed/publisher.js";
import type { FitWindows, WindowSetting } from "../../windows/fit-window.js";
import type { WindowRow } from "../../windows/window-row.js";

export interface MembersSetting extends WindowSetting {
  readonly publisher: Publisher;
  readonly forecaster: Forecaster;
  /** The end of the last tumbling window that has had its final fit. */
  readonly closedUntil: number;
}

/** A group's episodes and their rows, from their arrival until they can be released. */
export interface Members {
  /** The number of episodes, whether in a window or not. */
  readonly size: number;
  readonly windows: FitWindows;
  /** Counts up as rows mature. */
  readonly matured: number;
  /** Adds the episode, and returns the row to publish for it in the imputed topic. */
  add(episode: Episode, facts: EpisodeFacts): WindowRow;
  /** Reads the episode again, since its facts may have changed. */
  update(episode: Episode, facts: EpisodeFacts): void;
  remove(episode: Episode): void;
  rowOf(episode: Episode): WindowRow;
  /** The row to publish for each episode in the open windows, or only in the newest window. */
  rowsInWindows(newestOnly: boolean): WindowRow[];
  /** The ids under which an estimator may hold the rows of the episode with this id. */
  rowIds(episodeId: string): string[];
  /** Advances the rows to the cohort's time, and returns the episodes whose forecasts may have changed. */
  advance(): Episode[];
  /** When a row next closes or matures, given that outcomes will be observed no further than `observed`. */
  nextChange(observed: number): number;
  /**
   * The next episode to release: its window is over, and it is published or has waited too long with no model
   * expected.
   */
  nextLeaver(isModelExpected: () => boolean): Episode | undefined;
  published(episode: Episode): void;
}
