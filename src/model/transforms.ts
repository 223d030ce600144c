export type TransformName = "none" | "log" | "log1p" | "sqrt";

export interface Transform {
  /** Not finite outside the transform's domain. */
  forward(value: number): number;
  back(value: number): number;
  /** The lowest value in the domain. */
  readonly lowestInput: number;
  /** The lowest value on the modelled scale. */
  readonly floor: number;
}

export const TRANSFORMS: Readonly<Record<TransformName, Transform>> = {
  none: { forward: (value) => value, back: (value) => value, lowestInput: -Infinity, floor: -Infinity },
  log: { forward: Math.log, back: Math.exp, lowestInput: Number.MIN_VALUE, floor: -Infinity },
  log1p: { forward: Math.log1p, back: Math.expm1, lowestInput: Number.EPSILON - 1, floor: -Infinity },
  sqrt: { forward: Math.sqrt, back: (value) => Math.max(value, 0) ** 2, lowestInput: 0, floor: 0 },
};
