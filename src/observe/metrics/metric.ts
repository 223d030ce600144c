import type { CohortConfig } from "../../config/sections/cohort-schema.js";
import type { Contrast } from "../readings/contrasts.js";
import type { WatchedGroup } from "../readings/watched-groups.js";

/** A value, then its labels' values. A null value leaves the series out. */
export type Sample = readonly [value: number | null, ...labels: string[]];

/** A metric that is read from `Source` at each scrape. A name that ends in `_total` is a counter's. */
export interface Metric<Source> {
  readonly name: string;
  readonly help: string;
  readonly labels: readonly string[];
  read(source: Source): Sample[];
}

/** A group's readings at one scrape. Its metrics also get the labels `cohort` and `group`. */
export interface ScrapedGroup extends WatchedGroup {
  /** The time of the scrape, on the clock that the refit schedule follows. */
  readonly now: number;
  readonly settings: CohortConfig | undefined;
  /** The topics of the sources whose facts have times. */
  readonly topics: readonly string[];
  contrastOf(coefficient: string): Contrast;
}

type MetricMaker<Part> = (
  name: string,
  help: string,
  read: (part: Part) => number | null | undefined,
) => Metric<ScrapedGroup>;

/** Makes metrics with a series for each of a group's parts. `labels` gives each label's value. */
export function metricsPer<Part>(
  partsOf: (group: ScrapedGroup) => readonly Part[] | null | undefined,
  labels: Readonly<Record<string, (part: Part, place: number) => string>> = {},
): MetricMaker<Part> {
  const labelers = Object.values(labels);
  return (name, help, read) => ({
    name,
    help,
    labels: Object.keys(labels),
    read: (group) =>
      (partsOf(group) ?? []).map((part, i) => [read(part) ?? null, ...labelers.map((of) => of(part, i))]),
  });
}
