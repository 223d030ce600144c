import { LIMITS } from "../../limits.js";
import { type Assembler, type Assembly, FACTS_WORTH_KEEPING } from "./assembler.js";
import type { Span } from "./cutting/cutter.js";
import { type Episode, isSameLane } from "./episode.js";
import type { Histories } from "./history/histories.js";

/** A patient's facts, and the span of them that is one episode. */
export interface EpisodeFacts {
  readonly assembly: Assembly;
  readonly span: Span;
}

/** Reads an episode's facts again, to build a row later than they arrived. */
export class EpisodeReader {
  constructor(
    readonly assembler: Assembler,
    private readonly histories: Histories,
  ) {}

  /** Null if facts that are stored, and not yet placed, have taken the episode away. */
  read(episode: Episode): EpisodeFacts | null {
    const { log, past } = this.histories.of(episode.patient);
    const assembly = this.assembler.ofLog(log, past);
    const span = assembly.spans.find((one) => one.time === episode.time && isSameLane(one, episode));
    return span ? { assembly, span } : null;
  }

  /** Frees the unpacked facts of an episode that has no more rows to come, unless they would be slow to read again. */
  release({ patient }: Episode): void {
    const { log } = this.histories.of(patient);
    if (log.count < FACTS_WORTH_KEEPING) this.assembler.forget(log);
  }

  /** A number that changes when the patient gets a fact. */
  revisionOf({ patient }: Episode): number {
    const { count, rewrites } = this.histories.of(patient).log;
    return count + rewrites * LIMITS.factsPerPatient;
  }
}
