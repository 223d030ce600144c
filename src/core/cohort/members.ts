import { lifetime } from "../../config/spans.js";
import type { Episode } from "../episodes/episode.js";
import type { Question } from "../outcomes/question.js";
import type { Forecaster } from "../serving/forecaster.js";
import type { Publisher } from "../serving/imputed/publisher.js";
import { OrderedSet } from "../windows/ordered-set.js";
import { TimerQueue } from "../windows/timer-queue.js";
import type { Windowing } from "../windows/windowing.js";

/** How many windows' lengths an episode waits for a first model, counted from its own time. */
const LIFETIMES_WAITED = 3;
/** A few cost little, and a feed that starts thinly should lose nobody. */
const FEW = { episodes: 100, lifetimes: 10 };

/** A group's episodes, from their arrival through their phases until they may be let go. */
export class Members {
  /** In a window or not. */
  size = 0;
  streamTime = -Infinity;
  private readonly phaseChanges = new TimerQueue<Episode>();
  /** Lapsed episodes that are not yet published. Kept apart, as with no model they can be very many. */
  private readonly heldBack = new OrderedSet();

  constructor(
    private readonly question: Question,
    private readonly windowing: Windowing,
    private readonly publisher: Publisher,
    private readonly forecaster: Forecaster,
    /** Hears of a change to what is stored of an episode, which its facts did not bring. */
    private readonly onForecast: (episode: Episode) => void,
  ) {}

  add(episode: Episode): void {
    this.size++;
    this.enter(episode, false);
  }

  remove(episode: Episode): void {
    this.size--;
    this.takeOut(episode);
    this.publisher.remove(episode);
    this.forecaster.due.delete(episode);
  }

  /** The window counts an episode by its state, so all changes to that go through here. */
  change(
    episode: Episode,
    change: Partial<Pick<Episode, "values" | "exclusion" | "forecast">>,
    isOnTime = false,
  ): void {
    const { forecast } = episode;
    this.takeOut(episode);
    this.enter(Object.assign(episode, change), isOnTime);
    if (episode.forecast !== forecast) this.onForecast(episode);
  }

  advance(streamTime: number): void {
    this.streamTime = streamTime;
    while (this.phaseChanges.earliestTime <= streamTime) {
      const episode = this.phaseChanges.take();
      this.change(episode, {}, episode.phase === "open");
    }
    this.windowing.advance(streamTime);
  }

  published(episode: Episode): void {
    if (this.heldBack.delete(episode)) this.windowing.lapsed.add(episode);
  }

  /** One whose window is over and who has been published, or has waited long with no model in sight. */
  nextLeaver(isModelInSight: () => boolean): Episode | undefined {
    const { lapsed } = this.windowing;
    for (let episode = lapsed.first; episode; episode = lapsed.first) {
      if (!this.publisher.isWaiting(episode)) return episode;
      lapsed.delete(episode);
      this.heldBack.add(episode);
    }
    const longest = this.heldBack.first;
    return longest && this.hasWaitedLong(longest) && !isModelInSight() ? longest : undefined;
  }

  private hasWaitedLong({ time }: Episode): boolean {
    const { cohort } = this.question;
    if (cohort.window.type === "cumulative") return this.heldBack.size > cohort.window.maxPatients;
    const lifetimes = this.heldBack.size > FEW.episodes ? LIFETIMES_WAITED : FEW.lifetimes;
    return time + lifetimes * lifetime(cohort) <= this.streamTime;
  }

  private enter(episode: Episode, isOnTime: boolean): void {
    const { question } = this;
    episode.phase = question.phaseAt(episode.time, this.streamTime);
    this.forecaster.review(episode, isOnTime, this.streamTime);
    episode.digest = question.digestOf(episode);
    this.windowing.add(episode);
    this.publisher.review(episode);
    if (episode.phase !== "mature")
      episode.phaseChange = this.phaseChanges.add(episode, question.nextPhaseAt(episode));
  }

  private takeOut(episode: Episode): void {
    this.heldBack.delete(episode);
    episode.phaseChange?.cancel();
    episode.phaseChange = null;
    this.windowing.remove(episode);
  }
}
