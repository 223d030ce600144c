import type { Timeline } from "../patients/timeline.js";
import type { EpisodeBuilders } from "./assembly-cache.js";
import type { Span } from "./cutting/cutter.js";
import type { Row } from "./episode.js";
import type { RowView } from "./row-builder.js";
import type { RowPlan } from "./row-plan.js";
import type { LandmarkOutcome, LandmarkRules } from "./rows/landmark-rules.js";

/** The rows of one episode in a repeated cohort. Moment k lies k times `every` after the episode's time. */
export class Landmarks {
  private readonly rules: LandmarkRules;
  private counted = -1;

  constructor(
    private readonly plan: RowPlan,
    private readonly builders: EpisodeBuilders,
    private readonly timeline: Timeline,
    private readonly span: Span,
    private readonly knownBefore: number,
    private readonly isKnownBefore: (time: number) => boolean,
    private readonly scratch: { readonly row: number[]; readonly outcome: number[] },
  ) {
    this.rules = plan.landmarkRules!;
  }

  /** Moments 1 to `count` come before any event, `until` or `lost`. Some of them may still lie in the future. */
  get count(): number {
    if (this.counted >= 0) return this.counted;
    const { close, every } = this.plan;
    const row = this.builders.now.buildOutcome(
      this.scratch.outcome,
      this.timeline,
      this.span,
      this.viewAt(close!),
    );
    this.counted = Math.floor((close! + Math.min(0, this.rules.followUp.leftAt(row))) / every!);
    return this.counted;
  }

  momentOf(k: number): number {
    return this.span.time + k * this.plan.every!;
  }

  outcomeAt(k: number): LandmarkOutcome {
    const { timeline, span, scratch } = this;
    const { now } = this.builders;
    const view = this.viewAt(k * this.plan.every!);
    if (this.plan.hasOutcomeFormula) now.build(scratch.outcome, timeline, span, view);
    else now.buildOutcome(scratch.outcome, timeline, span, view);
    return this.rules.followUp.landmarkOutcome(scratch.outcome);
  }

  /**
   * The row as it was known at moment k, in an array that the next call overwrites. Null if, as known then,
   * the episode had not begun, was no longer at risk or failed `where`. Calls are fastest in ascending order
   * of k.
   */
  rowAt(k: number): Row | null {
    const row = this.uncheckedRowAt(k);
    return row && this.rules.task.meetsConditions(row) ? row : null;
  }

  /** Like `rowAt`, but it also gives a row that fails `where`. */
  uncheckedRowAt(k: number): Row | null {
    const knownBefore = this.momentOf(k);
    if (!this.isKnownBefore(knownBefore)) return null;
    const view = {
      moment: k * this.plan.every!,
      knownBefore,
      correctedBefore: this.knownBefore,
      datedBefore: Infinity,
    };
    const row = this.builders.earlier.build(this.scratch.row, this.timeline, this.span, view);
    return this.rules.followUp.leftAt(row) < 0 ? null : row;
  }

  private viewAt(moment: number): RowView {
    return {
      moment,
      knownBefore: this.knownBefore,
      correctedBefore: this.knownBefore,
      datedBefore: Infinity,
    };
  }
}
