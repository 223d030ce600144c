import type { DeadLetter } from "../facts/dead-letter.js";
import { type IngestCounter, REJECTION_REASONS, type RejectionReason } from "../facts/sink.js";
import { detached } from "../formats/text.js";
import { LIMITS } from "../limits.js";

const DISTINCT_KEYS = 10_000;
const LISTED_PLACES = 3;

/** Counts by key, for at most so many keys: a wrongly mapped field makes every key new. */
class Counts extends Map<string, { count: number }> {
  uncounted = 0;

  add(key: string): void {
    const entry = this.get(key);
    if (entry) entry.count++;
    else if (this.size < DISTINCT_KEYS) this.set(detached(key), { count: 1 });
    else this.uncounted++;
  }

  section(title: string, describe: (key: string) => string): string[] {
    if (this.size === 0) return [];
    const sorted = [...this].sort(([a, x], [b, y]) => y.count - x.count || (a < b ? -1 : 1));
    const total = sorted.reduce((sum, [, { count }]) => sum + count, this.uncounted);
    const line = (count: number, text: string): string =>
      `  ${String(count).padStart(String(total).length)}  ${text}`;
    const others = this.uncounted > 0 ? [line(this.uncounted, "others")] : [];
    return [`${title}: ${total}`, ...sorted.map(([key, { count }]) => line(count, describe(key))), ...others];
  }
}

/** Quoted, with nothing left in it that a terminal would act on. */
function quoteCode(code: string): string {
  const escaped = (character: string): string => `\\u{${character.codePointAt(0)!.toString(16)}}`;
  return code === "" ? "(no code)" : `"${code.replace(/[\p{Cc}\p{Cf}]/gu, escaped)}"`;
}

/** What a reading of files did not use, and why. */
export class UnusedReport implements IngestCounter {
  messages = 0;
  deadLetters = 0;
  private readonly codes = new Counts();
  private readonly rejections = new Counts();
  private readonly reasons = new Set<RejectionReason>();
  private readonly bounds = new Counts();
  private readonly letters = new Counts();
  private readonly places = new Map<string, string[]>();

  message(): void {
    this.messages++;
  }

  rejected(variable: string, reason: RejectionReason): void {
    this.reasons.add(reason);
    this.rejections.add(`${variable}: ${reason}`);
  }

  censored(variable: string): void {
    this.bounds.add(variable);
  }

  unknownCode(code: string): void {
    this.codes.add(code.slice(0, LIMITS.labelLength));
  }

  deadLetter({ code, message, source }: DeadLetter): void {
    const cause = `${code}: ${message.replace(/ near character \d+$/, "")}`;
    this.deadLetters++;
    this.letters.add(cause);
    if (!this.letters.has(cause)) return;
    const places = this.places.get(cause) ?? [];
    if (places.length <= LISTED_PLACES)
      this.places.set(cause, [...places, `${source.file} line ${source.line}`]);
  }

  lines(): string[] {
    const locate = (cause: string): string => {
      const places = this.places.get(cause)!.map((place, at) => (at < LISTED_PLACES ? place : "..."));
      return `${cause} (${places.join(", ")})`;
    };
    return [
      ...this.codes.section("Results with an unknown code, which no variable names", quoteCode),
      ...this.rejections.section("Rejected values, treated as missing", String),
      ...[...this.reasons].sort().map((reason) => `  ${reason}: ${REJECTION_REASONS[reason]}`),
      ...this.bounds.section("Censored values, such as <0.2, that were used", String),
      ...this.letters.section("Dead letters", locate),
    ];
  }
}
