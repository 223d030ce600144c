/** Neighbouring terms that the penalty shrinks together, and keeps or drops as one. */
export interface Block {
  readonly first: number;
  readonly size: number;
  /** The penalty's factor on the norm of the block's coefficients. With 0 the block is not penalised. */
  readonly weight: number;
}

export const blockOf = (term: number, weight: number): Block => ({ first: term, size: 1, weight });

export const isPenalised = ({ weight }: Block): boolean => weight > 0;

export const termsIn = (blocks: readonly Block[]): number[] =>
  blocks.flatMap(({ first, size }) => Array.from({ length: size }, (_, k) => first + k));

export const unpenalisedTerms = (blocks: readonly Block[]): number[] =>
  termsIn(blocks.filter((block) => !isPenalised(block)));

/** The Euclidean length of the block's part of a vector. */
export function normOf(values: Float64Array, { first, size }: Block): number {
  let squares = 0;
  for (let j = first; j < first + size; j++) squares += values[j]! * values[j]!;
  return Math.sqrt(squares);
}

/** The least λ at which the lasso leaves every penalised block at 0, given the gradient there. */
export const steepestOf = (gradient: Float64Array, blocks: readonly Block[]): number =>
  blocks
    .filter(isPenalised)
    .reduce((most, block) => Math.max(most, normOf(gradient, block) / block.weight), 0);
