import { DAY_MS } from "../../config/time-units.js";
import type { Assembly } from "../episodes/assembler.js";
import type { Span } from "../episodes/cutting/cutter.js";
import type { EpisodeRule } from "../episodes/cutting/episode-rule.js";
import { succession } from "../episodes/cutting/succession.js";
import { Episode, type EpisodeMemory, isSameLane, type Row } from "../episodes/episode.js";
import type { History } from "../episodes/history/history.js";
import type { PredictionTask } from "../outcomes/prediction-task.js";
import type { ImputedKeys } from "../serving/imputed/keys.js";
import type { WindowRow } from "../windows/window-row.js";
import type { Groups } from "./groups.js";

/** Keeps a patient's episodes in step with their facts, and in their groups. */
export class Placement {
  /** How far an episode's time may move, and the episode still be taken for the same. */
  private readonly tolerance: number;

  constructor(
    private readonly task: PredictionTask,
    private readonly cutting: EpisodeRule,
    private readonly groups: Groups,
    private readonly keys: ImputedKeys,
  ) {
    this.tolerance = Math.max(task.cohort.followUp?.to ?? 0, cutting.length, 7 * DAY_MS);
  }

  /** Creates or updates an episode for each span, and returns the new spans that `isRefused` rejects. */
  place(
    history: History,
    assembly: Assembly,
    spans: readonly Span[],
    isRefused: (span: Span) => boolean,
  ): Span[] {
    const before = history.episodes;
    const held = spans.map((span, i) => {
      const isSame = (episode: Episode): boolean => episode.time === span.time && isSameLane(episode, span);
      return before[i] && isSame(before[i]) ? before[i] : before.find(isSame);
    });
    const hasNoPast = before.length === 0 && history.memories.length === 0;
    const predecessors = hasNoPast ? null : this.retire(history, spans, held);
    const [episodes, refused]: [Episode[], Span[]] = [[], []];
    for (let i = 0; i < spans.length; i++) {
      const [span, episode] = [spans[i]!, held[i]];
      const old = predecessors?.get(span);
      if (episode) episodes.push(this.update(history, episode, assembly, span));
      else if (old || !isRefused(span)) episodes.push(this.start(history, assembly, span, old));
      else refused.push(span);
    }
    history.episodes = episodes.slice();
    return refused;
  }

  /**
   * Removes all of a patient's episodes, imputed records and donors, after an erasure or a merge into another
   * identifier.
   */
  removeAll(history: History): void {
    const groups = this.groups.all();
    this.keys.deleteAllRecords(
      history,
      groups.map(({ name }) => name),
    );
    const unremembered = groups.map(({ name }) => ({ group: name, encounter: null, time: 0 }));
    for (const episode of [...unremembered, ...history.past, ...history.episodes]) {
      this.groups.named(episode.group).dropDonor(this.cutting.idOf(history.id, episode, episode.time));
    }
    for (const episode of history.episodes) this.groups.named(episode.group).members.remove(episode);
    history.episodes = history.past = history.memories = [];
  }

  /**
   * Removes the episodes that no span matches exactly. Returns, for each new span that continues one of them,
   * that predecessor.
   */
  private retire(
    history: History,
    spans: readonly Span[],
    held: readonly (Episode | undefined)[],
  ): Map<Span, Predecessor> | null {
    const lastRows = new Map<EpisodeMemory, WindowRow>();
    for (const episode of history.episodes.filter((one, i) => held[i] !== one && !held.includes(one))) {
      const { members } = this.groups.named(episode.group);
      lastRows.set(episode, members.rowOf(episode));
      members.remove(episode);
    }
    const gone = [...lastRows.keys(), ...history.takeMemories()];
    if (gone.length === 0) return null;
    const fresh = spans.filter((_, i) => !held[i]);
    const pairs = succession(fresh, gone, this.cutting, this.tolerance);
    for (const old of gone) {
      this.keys.deleteRecord(history, old);
      if (old instanceof Episode) this.groups.named(old.group).dropDonor(old.id);
    }
    return new Map(Array.from(pairs, ([span, memory]) => [span, { memory, row: lastRows.get(memory) }]));
  }

  private start(history: History, assembly: Assembly, span: Span, old: Predecessor | undefined): Episode {
    const { group, encounter, time } = span;
    const episode = new Episode(
      this.cutting.idOf(history.id, span, time),
      history.id,
      group,
      encounter,
      time,
    );
    if (encounter !== null && history.past.length > 0)
      this.keys.deleteRecordsWithoutEncounter(history, group);
    if (old?.memory.key === "timed" && old.memory.time !== time) this.keys.deleteRecord(history, old.memory);
    if (old) episode.inherit(old.memory);
    const row = this.groups.named(group).members.add(episode, { assembly, span });
    if (row.exclusion) this.keys.deleteRecord(history, episode);
    if (old?.row) this.dropStaleDonor(old.row.episode, old.row.values, row);
    return episode;
  }

  private update(history: History, episode: Episode, assembly: Assembly, span: Span): Episode {
    const { members } = this.groups.named(episode.group);
    const row = members.rowOf(episode);
    const { values, digest, exclusion, time } = row;
    members.update(episode, { assembly, span });
    if (row.digest === digest && row.exclusion === exclusion) return episode;
    if (row.exclusion) this.keys.deleteRecord(history, episode);
    if (row.time === time) this.dropStaleDonor(episode, values, row);
    return episode;
  }

  /**
   * Drops the episode as a donor if it lost a value, is excluded or changed its id. Otherwise a withdrawn
   * value would come back as its own imputation, with the patient as nearest donor.
   */
  private dropStaleDonor(old: Episode, oldValues: Row, { id, values, exclusion }: WindowRow): void {
    const isLost = (index: number): boolean =>
      Number.isNaN(values[index]) && Number.isFinite(oldValues[index]);
    if (exclusion || id !== old.id || this.task.covariateIndexes.some(isLost))
      this.groups.named(old.group).dropDonor(old.id);
  }
}

/**
 * The episode that a new one continues after its time has moved. One from the state topic or a merged
 * identifier has no row.
 */
interface Predecessor {
  readonly memory: EpisodeMemory;
  readonly row: WindowRow | undefined;
}
