import type { Loss } from "../../core/outputs.js";
import type { DeadLetter } from "../../facts/dead-letter.js";
import { type IngestCounter, REJECTION_REASONS, type RejectionReason } from "../../facts/sink.js";
import { LIMITS } from "../../limits.js";
import { CauseCounts, type ReportSection } from "./cause-counts.js";

const LISTED_PLACES = 3;
const LONGEST_UNIT = 32;
/** After the codes that get a line each, this many more are named in one line. */
const CODES_IN_A_LINE = 30;

/** Quotes text, and escapes the characters that a terminal would act on. */
function quoted(text: string): string {
  const escaped = (character: string): string => `\\u{${character.codePointAt(0)!.toString(16)}}`;
  return `"${text.replace(/[\p{Cc}\p{Cf}]/gu, escaped)}"`;
}

const quoteCode = (code: string): string => (code === "" ? "(no code)" : quoted(code));

/** A wrongly mapped column would bring values, dates or notes here, so only what looks like a unit is quoted. */
function unitInReport(unit: string): string {
  const isUnit =
    unit.length <= LONGEST_UNIT && /[^\d\s.,:/+<>=-]/.test(unit) && !/\d{5}|\d[-/:]\d\d[-/:]/.test(unit);
  return isUnit || /^concept \d+$/.test(unit) ? quoted(unit) : "(a number or a note)";
}

/** Counts what was not used when files were read, and why. */
export class UnusedReport implements IngestCounter {
  messages = 0;
  deadLetters = 0;
  private readonly codes = new CauseCounts();
  private readonly resources = new CauseCounts();
  private readonly rejections = new CauseCounts();
  private readonly reasons = new Set<RejectionReason>();
  private readonly bounds = new CauseCounts();
  private readonly letters = new CauseCounts();
  private readonly places = new Map<string, string[]>();

  message(): void {
    this.messages++;
  }

  rejected(variable: string, reason: RejectionReason, unit?: string): void {
    this.reasons.add(reason);
    this.rejections.add(
      `${variable}: ${reason}${reason === "unknown_unit" && unit ? ` ${unitInReport(unit)}` : ""}`,
    );
  }

  censored(variable: string): void {
    this.bounds.add(variable);
  }

  unknownCode(code: string, isResourceType = false): void {
    (isResourceType ? this.resources : this.codes).add(code.slice(0, LIMITS.labelLength));
  }

  deadLetter({ code, message, source }: DeadLetter): void {
    const cause = `${code}: ${message.replace(/ near character \d+$/, "")}`;
    this.deadLetters++;
    if (!this.letters.add(cause)) return;
    const places = this.places.get(cause) ?? [];
    if (places.length <= LISTED_PLACES)
      this.places.set(cause, [...places, `${source.file} line ${source.line}`]);
  }

  /**
   * The report's lines on data that the configuration asks for and did not get, largest first. `others` come
   * from assembling rows.
   */
  losses(others: readonly Loss[], isWhole: boolean): string[] {
    const locate = (cause: string): string => {
      const places = this.places.get(cause)!.map((place, at) => (at < LISTED_PLACES ? place : "..."));
      return `${cause} (${places.join(", ")})`;
    };
    const rejected = this.rejections.section("Rejected values, treated as missing", String, isWhole);
    rejected.lines.push(
      ...[...this.reasons].sort().map((reason) => `  ${reason}: ${REJECTION_REASONS[reason]}`),
    );
    const sections: ReportSection[] = [
      this.letters.section("Dead letters", locate, isWhole),
      rejected,
      ...others.map(({ what, count }) => ({ total: count, lines: [`${what}: ${count}`] })),
    ];
    return sections.sort((a, b) => b.total - a.total).flatMap(({ lines }) => lines);
  }

  /** The report's lines on bounds that were used as values, and on data that the configuration does not ask for. */
  remarks(isWhole: boolean): string[] {
    const unknown = "Results with an unknown code, which no variable names";
    return [
      ...this.bounds.section("Censored values, such as <0.2, that were used", String, isWhole).lines,
      ...this.codes.section(unknown, quoteCode, isWhole, CODES_IN_A_LINE).lines,
      ...this.resources.section("FHIR resources of a type that is not read", quoted, isWhole, CODES_IN_A_LINE)
        .lines,
    ];
  }
}
