import type { Hl7Message, PatientGroup } from "./message.js";
import type { Segment } from "./segment.js";

const FIELD_PATH = /^([A-Z][A-Z\d]{2})[-.]([1-9]\d*)(?:[-.]([1-9]\d*))?(?:[-.]([1-9]\d*))?$/i;
const ORDER_SEGMENT = /^(?:OBR|OBX|ORC|SPM)$/;

export const isFieldPath = (path: string): boolean => FIELD_PATH.test(path);

/** Where a field is looked for. `own` holds the segments of one result and of its order. */
export interface Scope {
  readonly message: Hl7Message;
  readonly group: PatientGroup;
  readonly own: readonly (Segment | undefined)[];
}

function segmentNamed(name: string, { message, group, own }: Scope): Segment | undefined {
  const nearest = [...own, message.header, message.event].find((segment) => segment?.name === name);
  // A result never borrows a field from another order.
  if (nearest || (own.length > 0 && ORDER_SEGMENT.test(name))) return nearest;
  return group.segments.get(name);
}

/** Reads `MSH-4`, `PV1-3.4` or `PID-3.4.1`. A path with no component means the first. */
export function fieldAt(path: string | undefined, scope: Scope): string | null {
  const [, name, field, component, subcomponent] = FIELD_PATH.exec(path ?? "") ?? [];
  if (!name) return null;
  const segment = segmentNamed(name.toUpperCase(), scope);
  return segment?.get(Number(field), Number(component ?? 1), Number(subcomponent ?? 0)) || null;
}

export function labelsAt(paths: readonly string[], scope: Scope): Record<string, string> {
  return Object.fromEntries(paths.map((path) => [path, fieldAt(path, scope)]).filter(([, value]) => value));
}
