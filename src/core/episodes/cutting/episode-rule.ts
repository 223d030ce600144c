import { variableNamed } from "../../../config/derivation.js";
import type { Config } from "../../../config/schema.js";
import { isEvent } from "../../../config/sections/variable-schema.js";
import { hasEncounters } from "../../../config/spans.js";
import type { Content } from "../../../facts/fact.js";
import { keyOf } from "../../../facts/key.js";
import { groupOf } from "../../../facts/route.js";
import type { Lane } from "../episode.js";

/** The configuration's rule for where episodes start. */
export class EpisodeRule {
  /** What starts an episode among facts with no encounter. With `whole`, all of a patient's make one episode. */
  readonly kind: "whole" | "anchor" | "gap" | "every";
  readonly hasEncounters: boolean;
  readonly hasAnchor: boolean;
  /** The `gap`, or the period. */
  readonly length: number;
  private readonly anchor: number | undefined;

  constructor(
    config: Config,
    readonly splitBy: string | undefined,
  ) {
    const anchor = variableNamed(config.variables, config.anchor);
    const { gap, every } = config.episodes ?? {};
    this.anchor = anchor?.reads;
    this.hasAnchor = anchor !== undefined;
    this.hasEncounters = hasEncounters(config);
    this.length = gap ?? every ?? 0;
    if (config.episodes) this.kind = gap === undefined ? "every" : "gap";
    else this.kind = anchor && (anchor.marker || isEvent(anchor)) ? "anchor" : "whole";
  }

  laneOf(fact: Pick<Content, "labels" | "encounter">): Lane {
    return { group: groupOf(fact.labels, this.splitBy), encounter: fact.encounter };
  }

  /** Whether an episode's time may be this fact's. */
  anchors(fact: Pick<Content, "variables">): boolean {
    return this.anchor === undefined || fact.variables.includes(this.anchor);
  }

  /** Whether the lane may hold one episode after another. */
  recurs({ encounter }: Lane): boolean {
    return encounter === null && this.kind !== "whole";
  }

  /** Whether all the lane's facts belong to one episode, whatever facts come later. */
  isExclusive(lane: Lane): boolean {
    return lane.encounter !== null || (this.kind === "whole" && !this.hasEncounters);
  }

  startsNext(fact: Pick<Content, "variables">, at: number, current: { time: number; last: number }): boolean {
    if (this.kind === "gap") return at - current.last > this.length;
    if (this.kind === "every") return Math.floor(at / this.length) > Math.floor(current.time / this.length);
    return this.kind === "anchor" && at > current.time && this.anchors(fact);
  }

  idOf(patient: string, lane: Lane, time: number): string {
    return keyOf(patient, this.recurs(lane) ? `@${time}` : lane.encounter);
  }
}
