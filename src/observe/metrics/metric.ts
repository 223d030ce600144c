/** A value, then its labels' values. A null value leaves the series out. */
export type Sample = readonly [value: number | null, ...labels: string[]];

/** A metric that is read from `Source` at each scrape. A name that ends in `_total` is a counter's. */
export interface Metric<Source> {
  readonly name: string;
  readonly help: string;
  readonly labels: readonly string[];
  read(source: Source): Sample[];
}
