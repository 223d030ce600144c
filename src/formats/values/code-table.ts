import { foldText } from "../names.js";
import { detached } from "../text.js";
import type { VariableReader } from "./variable-reader.js";

const CACHED_CODES = 20_000;
const LONGEST_CODE = 512;
const LOINC = /(?:^|\|)\d{1,6}-\d$/;

/** The variables that a code feeds. */
export interface CodeMatch {
  /** The code that its facts are stored under. Listed codes that feed the same variables share the first of them. */
  readonly code: string;
  /** The listed code that the result came under, where several share `code`. */
  readonly sentAs: string | null;
  readonly readers: readonly VariableReader[];
  readonly variables: readonly number[];
}

function matchOf(code: string, readers: Iterable<VariableReader>): CodeMatch {
  const sorted = [...new Set(readers)].sort((a, b) => a.variable.index - b.variable.index);
  return { code, sentAs: null, readers: sorted, variables: sorted.map(({ variable }) => variable.index) };
}

/** Finds the variables that list a code under `from`. Letter case matters only where it tells two apart. */
export class CodeTable {
  private readonly exact = new Map<string, CodeMatch>();
  private readonly folded = new Map<string, CodeMatch | null>();
  private readonly prefixes: { readonly start: string; readonly reader: VariableReader }[] = [];
  private readonly byVariables = new Map<string, CodeMatch>();
  private readonly found = new Map<string, CodeMatch | null>();

  constructor(readers: readonly VariableReader[]) {
    const listed = new Map<string, CodeMatch>();
    for (const code of new Set(readers.flatMap(({ variable }) => variable.from))) {
      const listing = readers.filter(({ variable }) => variable.from.includes(code));
      if (code.endsWith("*")) {
        for (const reader of listing) this.prefixes.push({ start: foldText(code.slice(0, -1)), reader });
        continue;
      }
      listed.set(code, this.shared(matchOf(code, listing)));
    }
    const severalCodes = new Set([...listed].flatMap(([code, match]) => (code === match.code ? [] : match)));
    for (const [code, shared] of listed) {
      const match = severalCodes.has(shared) ? { ...shared, sentAs: foldText(code) } : shared;
      this.exact.set(code, match);
      const rival = this.folded.get(foldText(code));
      this.folded.set(foldText(code), rival === undefined || rival?.code === match.code ? match : null);
    }
  }

  find(code: string): CodeMatch | null {
    let match = this.found.get(code);
    if (match !== undefined) return match;
    if (code.length > LONGEST_CODE) return this.listed(code);
    match = this.search(code);
    if (this.found.size >= CACHED_CODES) this.found.clear();
    this.found.set(detached(code), match);
    return match;
  }

  /** Finds every variable that lists any of a result's codes. */
  findAny(codes: readonly string[]): CodeMatch | null {
    const matches = [...new Set(codes.flatMap((code) => this.find(code) ?? []))];
    if (matches.length <= 1) return matches[0] ?? null;
    const joined = matchOf(
      matches.map((match) => match.code).sort()[0]!,
      matches.flatMap((match) => match.readers),
    );
    // Another feed is likelier to share a result's LOINC code than its local one.
    const { sentAs } = matches.find((match) => LOINC.test(match.sentAs ?? "")) ?? matches[0]!;
    return { ...(this.prefixes.length > 0 ? joined : this.shared(joined)), sentAs };
  }

  private listed(code: string): CodeMatch | null {
    return this.exact.get(code) ?? this.folded.get(foldText(code)) ?? null;
  }

  private search(code: string): CodeMatch | null {
    const listed = this.listed(code);
    const folded = foldText(code);
    const begun = this.prefixes.filter(({ start }) => folded !== "" && folded.startsWith(start));
    if (begun.length === 0) return listed;
    return matchOf(detached(folded), [...(listed?.readers ?? []), ...begun.map(({ reader }) => reader)]);
  }

  private shared(match: CodeMatch): CodeMatch {
    const key = match.variables.join();
    if (!this.byVariables.has(key)) this.byVariables.set(key, match);
    return this.byVariables.get(key)!;
  }
}
