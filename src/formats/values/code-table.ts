import { foldText } from "../names.js";
import type { VariableReader } from "./variable-reader.js";

/** The variables that a code feeds. */
export interface Claim {
  /** The same for all codes that feed the same variables, so that one can correct or withdraw another. */
  readonly code: string;
  readonly readers: readonly VariableReader[];
  readonly variables: readonly number[];
}

/** Finds the variables that list a code under `from`. Letter case matters only where it tells two apart. */
export class CodeTable {
  private readonly exact = new Map<string, Claim>();
  private readonly folded = new Map<string, Claim | null>();
  private readonly byVariables = new Map<string, Claim>();

  constructor(readers: readonly VariableReader[]) {
    for (const code of new Set(readers.flatMap(({ variable }) => variable.from))) {
      const claim = this.claimOf(
        code,
        readers.filter(({ variable }) => variable.from.includes(code)),
      );
      this.exact.set(code, claim);
      const rival = this.folded.get(foldText(code));
      this.folded.set(foldText(code), rival === undefined || rival === claim ? claim : null);
    }
  }

  find(code: string): Claim | null {
    return this.exact.get(code) ?? this.folded.get(foldText(code)) ?? null;
  }

  /** For a result that goes by several codes: every variable that lists any of them. */
  findAny(codes: readonly string[]): Claim | null {
    const claims = [...new Set(codes.flatMap((code) => this.find(code) ?? []))];
    if (claims.length <= 1) return claims[0] ?? null;
    const readers = [...new Set(claims.flatMap((claim) => claim.readers))];
    readers.sort((a, b) => a.variable.index - b.variable.index);
    return this.claimOf(claims.map((claim) => claim.code).sort()[0]!, readers);
  }

  private claimOf(code: string, readers: readonly VariableReader[]): Claim {
    const variables = readers.map(({ variable }) => variable.index);
    const claim = this.byVariables.get(variables.join()) ?? { code, readers, variables };
    this.byVariables.set(variables.join(), claim);
    return claim;
  }
}
