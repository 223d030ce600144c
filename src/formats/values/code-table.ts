import { foldText } from "../names.js";
import { detached } from "../text.js";
import type { VariableReader } from "./variable-reader.js";

const CACHED_CODES = 20_000;
const LONGEST_CODE = 512;
const LOINC = /(?:^|\|)\d{1,6}-\d$/;

/** The variables that a code feeds. */
export interface Claim {
  /** What its facts are filed under. Listed codes that feed the same variables share the first of them. */
  readonly code: string;
  /** The listed code that it came under, where several share `code`. */
  readonly sentAs: string | null;
  readonly readers: readonly VariableReader[];
  readonly variables: readonly number[];
}

function claimOf(code: string, readers: Iterable<VariableReader>): Claim {
  const sorted = [...new Set(readers)].sort((a, b) => a.variable.index - b.variable.index);
  return { code, sentAs: null, readers: sorted, variables: sorted.map(({ variable }) => variable.index) };
}

/** Finds the variables that list a code under `from`. Letter case matters only where it tells two apart. */
export class CodeTable {
  private readonly exact = new Map<string, Claim>();
  private readonly folded = new Map<string, Claim | null>();
  private readonly prefixes: { readonly start: string; readonly reader: VariableReader }[] = [];
  private readonly byVariables = new Map<string, Claim>();
  private readonly found = new Map<string, Claim | null>();

  constructor(readers: readonly VariableReader[]) {
    const listed = new Map<string, Claim>();
    for (const code of new Set(readers.flatMap(({ variable }) => variable.from))) {
      const listing = readers.filter(({ variable }) => variable.from.includes(code));
      if (code.endsWith("*")) {
        for (const reader of listing) this.prefixes.push({ start: foldText(code.slice(0, -1)), reader });
        continue;
      }
      listed.set(code, this.shared(claimOf(code, listing)));
    }
    const severalCodes = new Set([...listed].flatMap(([code, claim]) => (code === claim.code ? [] : claim)));
    for (const [code, shared] of listed) {
      const claim = severalCodes.has(shared) ? { ...shared, sentAs: foldText(code) } : shared;
      this.exact.set(code, claim);
      const rival = this.folded.get(foldText(code));
      this.folded.set(foldText(code), rival === undefined || rival?.code === claim.code ? claim : null);
    }
  }

  find(code: string): Claim | null {
    let claim = this.found.get(code);
    if (claim !== undefined) return claim;
    if (code.length > LONGEST_CODE) return this.listed(code);
    claim = this.search(code);
    if (this.found.size >= CACHED_CODES) this.found.clear();
    this.found.set(detached(code), claim);
    return claim;
  }

  /** For a result that goes by several codes: every variable that lists any of them. */
  findAny(codes: readonly string[]): Claim | null {
    const claims = [...new Set(codes.flatMap((code) => this.find(code) ?? []))];
    if (claims.length <= 1) return claims[0] ?? null;
    const joined = claimOf(
      claims.map((claim) => claim.code).sort()[0]!,
      claims.flatMap((claim) => claim.readers),
    );
    // Another feed is likelier to share a result's LOINC code than its local one.
    const { sentAs } = claims.find((claim) => LOINC.test(claim.sentAs ?? "")) ?? claims[0]!;
    return { ...(this.prefixes.length > 0 ? joined : this.shared(joined)), sentAs };
  }

  private listed(code: string): Claim | null {
    return this.exact.get(code) ?? this.folded.get(foldText(code)) ?? null;
  }

  private search(code: string): Claim | null {
    const listed = this.listed(code);
    const folded = foldText(code);
    const begun = this.prefixes.filter(({ start }) => folded !== "" && folded.startsWith(start));
    if (begun.length === 0) return listed;
    return claimOf(detached(folded), [...(listed?.readers ?? []), ...begun.map(({ reader }) => reader)]);
  }

  private shared(claim: Claim): Claim {
    const key = claim.variables.join();
    if (!this.byVariables.has(key)) this.byVariables.set(key, claim);
    return this.byVariables.get(key)!;
  }
}
