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

/** A group's episodes and their rows, from their arrival until they may be let go. */
export interface Members {
  /** How many episodes it holds, in a window or not. */
  readonly size: number;
  readonly windows: FitWindows;
  /** Counts up as rows mature. */
  readonly matured: number;
  /** Returns the row that the imputed topic is to have of the episode. */
  add(episode: Episode, facts: EpisodeFacts): WindowRow;
  /** For an episode whose facts may have changed. */
  update(episode: Episode, facts: EpisodeFacts): void;
  remove(episode: Episode): void;
  rowOf(episode: Episode): WindowRow;
  /** The rows that the imputed topic has of the episodes in the open windows, or in the newest of them. */
  rowsInWindows(newestOnly: boolean): WindowRow[];
  /** The ids under which an estimator may hold the rows of the episode with this id. */
  rowIds(episodeId: string): string[];
  /** Moves the rows to the cohort's time, and returns the episodes whose forecasts that has changed. */
  advance(): Episode[];
  /** When a row next closes or matures, given that outcomes will be observed no further than `observed`. */
  nextChange(observed: number): number;
  /** An episode whose window is over, and which has been published or has waited long with no model in sight. */
  nextLeaver(isModelInSight: () => boolean): Episode | undefined;
  published(episode: Episode): void;
}
