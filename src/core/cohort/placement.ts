import { DAY_MS } from "../../config/time-units.js";
import type { Assembler, Assembly } from "../episodes/assembler.js";
import type { Span } from "../episodes/cutter.js";
import { Episode, type EpisodeMemory, isSameLane } from "../episodes/episode.js";
import type { History } from "../episodes/history.js";
import { succession } from "../episodes/succession.js";
import { OutcomeInRow } from "../outcomes/outcome.js";
import type { Question } from "../outcomes/question.js";
import type { ImputedKeys } from "../serving/imputed/keys.js";
import type { Groups } from "./groups.js";

function present(episodes: (Episode | undefined)[]): Episode[] {
  return (episodes.includes(undefined) ? episodes.filter(Boolean) : episodes) as Episode[];
}

/** Keeps a patient's episodes in step with their facts, and in their groups. */
export class Placement {
  private readonly tolerance: number;

  constructor(
    private readonly question: Question,
    private readonly assembler: Assembler,
    private readonly groups: Groups,
    private readonly keys: ImputedKeys,
  ) {
    this.tolerance = Math.max(question.cohort.followUp?.to ?? 0, assembler.cutting.length, 7 * DAY_MS);
  }

  /** Each of `spans` becomes an episode, unless it is new and `mayStart` says no. */
  place(
    history: History,
    assembly: Assembly,
    spans: readonly Span[],
    mayStart: (span: Span) => boolean,
  ): void {
    if (history.episodes.length > 0 || history.memories.length > 0)
      this.revise(history, assembly, spans, mayStart);
    else {
      const started = spans.map((span) =>
        mayStart(span) ? this.start(history, assembly, span, undefined) : undefined,
      );
      history.episodes = present(started);
    }
  }

  private revise(
    history: History,
    assembly: Assembly,
    spans: readonly Span[],
    mayStart: (span: Span) => boolean,
  ): void {
    const before = history.episodes;
    const episodes = spans.map((span, i) => {
      const isSame = (episode: Episode): boolean => episode.time === span.time && isSameLane(episode, span);
      return before[i] && isSame(before[i]) ? before[i] : before.find(isSame);
    });
    const fresh = spans.filter((_, i) => !episodes[i]);
    const kept = spans.length - fresh.length < before.length ? new Set(episodes) : null;
    const gone: EpisodeMemory[] = kept ? before.filter((episode) => !kept.has(episode)) : [];
    for (const episode of gone as Episode[]) this.groups.named(episode.group).members.remove(episode);
    gone.push(...history.takeMemories());
    const earlier = gone.length > 0 ? succession(fresh, gone, this.assembler.cutting, this.tolerance) : null;
    for (const old of gone) {
      this.keys.takeBack(history, old);
      if (old instanceof Episode) this.groups.named(old.group).dropDonor(old.id);
    }
    for (const [i, span] of spans.entries()) {
      const [held, old] = [episodes[i], earlier?.get(span)];
      if (held) this.update(history, held, assembly, span);
      else if (old || mayStart(span)) episodes[i] = this.start(history, assembly, span, old);
    }
    history.episodes = present(episodes);
  }

  /** For an erasure, or a merge into another identifier. */
  removeAll(history: History): void {
    const groups = this.groups.all();
    this.keys.takeBackAll(
      history,
      groups.map(({ name }) => name),
    );
    const unremembered = groups.map(({ name }) => ({ group: name, encounter: null, time: 0 }));
    for (const episode of [...unremembered, ...history.past, ...history.episodes]) {
      const id = this.assembler.cutting.idOf(history.id, episode, episode.time);
      this.groups.named(episode.group).dropDonor(id);
    }
    for (const episode of history.episodes) this.groups.named(episode.group).members.remove(episode);
    history.episodes = history.past = history.memories = [];
  }

  private start(history: History, assembly: Assembly, span: Span, old: EpisodeMemory | undefined): Episode {
    const { group, encounter, time } = span;
    const episode = new Episode(
      this.assembler.cutting.idOf(history.id, span, time),
      history,
      group,
      encounter,
      time,
    );
    if (encounter !== null && history.past.length > 0) this.keys.takeBackLoose(history, group);
    episode.values = this.assembler.row(assembly, span);
    episode.exclusion = this.question.exclusion(episode.values);
    if (old) {
      if (episode.exclusion || (old.key === "timed" && old.time !== time)) this.keys.takeBack(history, old);
      episode.key = old.key;
      episode.published = old.published;
      episode.forecast = old.forecast;
      episode.isLate = old.isLate;
      if (old instanceof Episode) this.guardDonor(old, episode);
    }
    this.prepareForecast(episode, episode.values, assembly, span);
    this.groups.named(group).members.add(episode);
    return episode;
  }

  private update(history: History, episode: Episode, assembly: Assembly, span: Span): void {
    const values = this.assembler.row(assembly, span);
    if (values === episode.values) return;
    const exclusion = this.question.exclusion(values);
    this.prepareForecast(episode, values, assembly, span);
    if (exclusion === episode.exclusion && this.question.digestOf(episode, values) === episode.digest) {
      episode.values = values;
      return;
    }
    this.guardDonor(episode, { id: episode.id, values, exclusion });
    if (exclusion) this.keys.takeBack(history, episode);
    this.groups.named(episode.group).members.change(episode, { values, exclusion });
  }

  /** A withdrawn value must not come back as its own imputation, with the patient as the nearest donor. */
  private guardDonor(old: Episode, now: Pick<Episode, "id" | "values" | "exclusion">): void {
    const isLost = (index: number): boolean =>
      !Number.isNaN(old.values[index]) && Number.isNaN(now.values[index]);
    if (now.exclusion || now.id !== old.id || this.question.covariateIndexes.some(isLost))
      this.groups.named(old.group).dropDonor(old.id);
  }

  /** A batch may bring facts from after the moment of the forecast, which must not reach it. */
  private prepareForecast(episode: Episode, values: readonly number[], assembly: Assembly, span: Span): void {
    if (episode.forecast !== "ahead" && episode.forecast !== "due") return;
    const { outcome, cohort } = this.question;
    let cutoff = Infinity;
    if (outcome instanceof OutcomeInRow) {
      const cameAt = span.time + outcome.delay(values);
      if (cameAt > span.time && cameAt > this.groups.named(span.group).members.streamTime) cutoff = cameAt;
    } else if (cohort.followUp!.from === 0 && assembly.timeline.timed.at(-1)!.time > span.time)
      cutoff = span.time + 1;
    episode.forecastValues = cutoff < Infinity ? this.assembler.rowKnownAt(assembly, span, cutoff) : null;
  }
}
