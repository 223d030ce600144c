import type { Segment } from "./segment.js";

const FIELD_PATH = /^([A-Z][A-Z\d]{2})[-.]([1-9]\d*)(?:[-.]([1-9]\d*))?(?:[-.]([1-9]\d*))?$/i;

export const isFieldPath = (path: string): boolean => FIELD_PATH.test(path);

/** Reads `MSH-4`, `PV1-3.4` or `PID-3.4.1`. A path with no component means the first. */
export function fieldAt(path: string, segmentNamed: (name: string) => Segment | undefined): string | null {
  const [, name, field, component, subcomponent] = FIELD_PATH.exec(path) ?? [];
  if (!name) return null;
  const segment = segmentNamed(name.toUpperCase());
  return segment?.get(Number(field), Number(component ?? 1), Number(subcomponent ?? 0)) || null;
}
