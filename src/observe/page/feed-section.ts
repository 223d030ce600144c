import { DEAD_LETTER_CODES } from "../../facts/dead-letter.js";
import { REJECTION_REASONS } from "../../facts/sink.js";
import { card, note } from "../../report/html/blocks.js";
import { html, type Markup } from "../../report/html/markup.js";
import { withData } from "../../report/html/table.js";
import { count } from "../../report/words/format.js";
import type { Readings } from "../readings/readings.js";

const MOST_ROWS = 12;

interface NamedCount {
  readonly name: string;
  readonly count: number;
  readonly meaning: string;
}

function countsCard(name: string, title: string, counts: readonly NamedCount[], whenEmpty = "None."): Markup {
  const shown = counts.slice(0, MOST_ROWS);
  const rest = counts.slice(MOST_ROWS);
  if (rest.length > 0)
    shown.push({
      name: `${rest.length} more`,
      count: rest.reduce((sum, row) => sum + row.count, 0),
      meaning: "",
    });
  const items = shown.map((row, i) => {
    const isExplained = row.meaning === "" || shown.findIndex(({ meaning }) => meaning === row.meaning) < i;
    return html`<li><span class="name">${row.name}</span><b>${count(row.count)}</b>${!isExplained && html`<small>${row.meaning.replaceAll("`", "")}</small>`}</li>`;
  });
  const body = items.length > 0 ? html`<ul class="counts">${items}</ul>` : note(whenEmpty);
  return withData(
    card("", title, body),
    name,
    counts.map((row) => ({ ...row })),
  );
}

const largestFirst = (counts: NamedCount[]): NamedCount[] =>
  counts.filter((row) => row.count > 0).sort((a, b) => b.count - a.count);

function lagByTopic({ lags }: Readings): NamedCount[] {
  const topics = new Map<string, number>();
  for (const { topic, messages } of lags.values()) topics.set(topic, (topics.get(topic) ?? 0) + messages);
  return [...topics].map(([name, messages]) => ({ name, count: messages, meaning: "" }));
}

/** What could not be used of the feed, and for a live node how far behind it is. */
export function feedSection(node: Readings, isLive: boolean): Markup {
  const { deadLetters, rejected, unknownCodes } = node.tally;
  const letters = [...deadLetters].map(([code, letters]) => ({
    name: code,
    count: letters,
    meaning: DEAD_LETTER_CODES[code],
  }));
  const values: NamedCount[] = [...rejected].flatMap(([name, reasons]) =>
    [...reasons].map(([reason, times]) => ({
      name: `${name}: ${reason}`,
      count: times,
      meaning: REJECTION_REASONS[reason],
    })),
  );
  values.push({ name: "unknown codes", count: unknownCodes, meaning: "sprime inspect lists them" });
  const cards = [
    countsCard("dead-letters", "Dead letters", largestFirst(letters)),
    countsCard("values-not-used", "Values not used", largestFirst(values)),
    isLive && countsCard("lag", "Lag, in messages", lagByTopic(node), "No Kafka partition is read here."),
  ];
  return html`<article><header><h2>Feed</h2></header><div class="cards">${cards}</div></article>`.under(
    "feed",
  );
}
