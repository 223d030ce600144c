import type { ModelOptions } from "../../types.js";
import { ranksIn } from "../patterns.js";
import { projectionMetric } from "../projection.js";

/** The most donors that one gap uses. The cap changes nothing in a window of up to this many patients. */
export const PAPER_DONOR_CAP = 10_000;
/** The most numbers in the cache of patterns. */
const CACHE_NUMBERS = 1 << 22;
/** A log weight this far below the largest is skipped, as rounding would lose it anyway. */
const NEGLIGIBLE = -50;

export interface PaperDonors {
  readonly options: ModelOptions;
  readonly bandwidth: number;
  readonly features: number;
  /** The features in the order in which a projection takes them. */
  readonly byName: readonly number[];
  /** Every patient of the window, in hash order, with NaN for a gap. */
  readonly ids: readonly string[];
  readonly rows: Float64Array;
}

/**
 * The donors for one pattern of gaps: patients who have all its observed features (the paper's set A) and
 * some of its missing ones.
 */
interface PatternDonors {
  readonly observed: readonly number[];
  readonly members: readonly number[];
  /** For each donor u: Mu/h² on A, then −uᵀMu/2h². */
  readonly terms: Float64Array;
  /** For each gap, the positions of its donors in `terms` and their values. */
  readonly byGap: readonly { readonly positions: number[]; readonly values: number[] }[];
}

/** Equation `est2` of the paper, or `est` with no projection, in 64-bit floats. */
export class PaperKernel {
  /** Whether some gap had more donors than were used. */
  capped = false;
  private readonly patterns = new Map<string, PatternDonors>();
  private cached = 0;
  private readonly words: number;
  /** A bit for each feature that a patient has. */
  private readonly masks: Int32Array;
  private logWeights = new Float64Array(0);

  constructor(private readonly donors: PaperDonors) {
    const { features, ids, rows } = donors;
    this.words = Math.ceil(features / 32);
    this.masks = new Int32Array(ids.length * this.words);
    for (let i = 0; i < ids.length; i++) {
      for (let j = 0; j < features; j++) {
        if (!Number.isNaN(rows[i * features + j])) this.masks[i * this.words + (j >> 5)]! |= 1 << j;
      }
    }
  }

  /** Fills each NaN of `z` that has donors, and writes their effective number. The donors in `without` are left out. */
  fill(z: Float64Array, effective: Float64Array, without?: ReadonlySet<number>): void {
    const gaps: number[] = [];
    for (let j = 0; j < this.donors.features; j++) if (Number.isNaN(z[j])) gaps.push(j);
    if (gaps.length === 0) return;
    const { observed, members, terms, byGap } = this.donorsFor(gaps);
    const size = observed.length;
    const count = terms.length / (size + 1);
    if (this.logWeights.length < count) this.logWeights = new Float64Array(count);
    const { logWeights } = this;
    // −(x − u)ᵀM(x − u)/2h², less the term in x alone, which every donor shares.
    const x = Float64Array.from(observed, (j) => z[j]!);
    for (let i = 0, at = 0; i < count; i++, at += size + 1) {
      let sum = terms[at + size]!;
      for (let a = 0; a < size; a++) sum += x[a]! * terms[at + a]!;
      logWeights[i] = without?.has(members[i]!) ? -Infinity : sum;
    }
    for (const [g, { positions, values }] of byGap.entries()) {
      let top = -Infinity;
      for (let i = 0; i < positions.length; i++) top = Math.max(top, logWeights[positions[i]!]!);
      let total = 0;
      let squares = 0;
      let weighted = 0;
      for (let i = 0; i < positions.length; i++) {
        const logWeight = logWeights[positions[i]!]! - top;
        if (!(logWeight > NEGLIGIBLE)) continue;
        const weight = Math.exp(logWeight);
        total += weight;
        squares += weight * weight;
        weighted += weight * values[i]!;
      }
      if (total > 0) z[gaps[g]!] = weighted / total;
      effective[gaps[g]!] = total > 0 ? (total * total) / squares : 0;
    }
  }

  dropDonor(id: string): void {
    const i = this.donors.ids.indexOf(id);
    if (i < 0) return;
    this.masks.fill(0, i * this.words, (i + 1) * this.words);
    this.clearCache();
  }

  private clearCache(): void {
    this.patterns.clear();
    this.cached = 0;
  }

  private donorsFor(gaps: number[]): PatternDonors {
    const key = gaps.join();
    let pattern = this.patterns.get(key);
    if (pattern) return pattern;
    pattern = this.gather(gaps);
    if (this.cached > Math.min(CACHE_NUMBERS, 32 * this.donors.rows.length)) this.clearCache();
    this.cached += pattern.byGap.reduce(
      (sum, { values }) => sum + 2 * values.length + 16,
      pattern.terms.length,
    );
    this.patterns.set(key, pattern);
    return pattern;
  }

  private gather(gaps: number[]): PatternDonors {
    const { features, ids, rows } = this.donors;
    const { masks, words } = this;
    const observed = this.donors.byName.filter((j) => !gaps.includes(j));
    const needed = new Int32Array(words);
    for (const j of observed) needed[j >> 5]! |= 1 << j;
    const byGap = gaps.map(() => ({ positions: [] as number[], values: [] as number[] }));
    const members: number[] = [];
    for (let i = 0; i < ids.length; i++) {
      let word = 0;
      while (word < words && (needed[word]! & ~masks[i * words + word]!) === 0) word++;
      if (word < words) continue;
      let isDonor = false;
      for (let g = 0; g < gaps.length; g++) {
        const j = gaps[g]!;
        if ((masks[i * words + (j >> 5)]! & (1 << j)) === 0) continue;
        if (byGap[g]!.values.length === PAPER_DONOR_CAP) this.capped = true;
        else {
          byGap[g]!.positions.push(members.length);
          byGap[g]!.values.push(rows[i * features + j]!);
          isDonor = true;
        }
      }
      if (isDonor) members.push(i);
    }
    return { observed, members, byGap, terms: this.termsOf(members, observed) };
  }

  private termsOf(members: readonly number[], observed: readonly number[]): Float64Array {
    const { options, bandwidth, features, rows } = this.donors;
    const size = observed.length;
    const terms = new Float64Array(members.length * (size + 1));
    if (members.length === 0) return terms;
    const ranks = ranksIn(this.donors.byName);
    const sharpness = Math.min(1e100, 1 / bandwidth ** 2);
    const metric = projectionMetric(
      options,
      observed.map((j) => ranks[j]!),
    );
    const u = new Float64Array(size);
    for (const [position, i] of members.entries()) {
      const at = position * (size + 1);
      for (let a = 0; a < size; a++) u[a] = rows[i * features + observed[a]!]!;
      for (let a = 0; a < size; a++) {
        let sum = 0;
        for (let b = 0; b < size; b++) sum += metric[a * size + b]! * u[b]!;
        terms[at + a] = sum * sharpness;
        terms[at + size]! -= (terms[at + a]! * u[a]!) / 2;
      }
    }
    return terms;
  }
}
