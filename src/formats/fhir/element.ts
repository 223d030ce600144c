/** Any part of a resource. A feed's JSON may have any shape, so nothing is trusted to be what R4 says. */
export type Element = Readonly<Record<string, unknown>>;

const LONGEST_SHORT_LIST = 50;
/**
 * Text is cut at this length. It is well past the limit on identifiers, so that a cut identifier is still
 * refused.
 */
const LONGEST_TEXT = 2048;
const EMPTY: Element = Object.freeze(Object.create(null));

export const isElement = (value: unknown): value is Element =>
  typeof value === "object" && value !== null && !Array.isArray(value);

export const element = (value: unknown): Element => (isElement(value) ? value : EMPTY);

/** A repeating element. One that was sent bare counts as a list of one. */
export const elements = (value: unknown): Element[] =>
  (Array.isArray(value) ? value : [value]).filter(isElement);

/**
 * The first items of a repeating element that is short in any real resource. The list is capped, since every
 * result of a Bundle may walk it.
 */
export const firstElements = (value: unknown): Element[] =>
  elements(Array.isArray(value) ? value.slice(0, LONGEST_SHORT_LIST) : value);

export function text(value: unknown): string | undefined {
  if (typeof value === "number" || typeof value === "bigint") return String(value);
  return typeof value === "string" ? value.slice(0, LONGEST_TEXT).trim() || undefined : undefined;
}

export const distinct = (texts: (string | undefined)[]): string[] => [
  ...new Set(texts.filter((one): one is string => Boolean(one))),
];

const LOINC = "http://loinc.org";

/** A CodeableConcept's codings, LOINC's first. */
export function codingsOf(concept: unknown): Element[] {
  const codings = firstElements(element(concept).coding);
  return [
    ...codings.filter(({ system }) => system === LOINC),
    ...codings.filter(({ system }) => system !== LOINC),
  ];
}

/** Every name of a CodeableConcept: its codes, each again as `system|code`, then its texts. */
export function namesOf(concept: unknown): string[] {
  const codings = codingsOf(concept);
  return distinct([
    ...codings.map(({ code }) => text(code)),
    ...codings.map(({ system, code }) => text(system) && text(code) && `${text(system)}|${text(code)}`),
    text(element(concept).text),
    ...codings.map(({ display }) => text(display)),
  ]);
}

/** A CodeableConcept's label for people. */
export const displayOf = (concept: unknown): string | undefined =>
  text(element(concept).text) ?? text(codingsOf(concept)[0]?.display);
