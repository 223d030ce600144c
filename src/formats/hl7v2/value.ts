import { comparatorFromFlags, type Reading } from "../statement.js";
import type { Segment } from "./segment.js";

type ObxValue = Pick<Reading, "value" | "comparator">;

const CODED_TYPES = new Set(["CE", "CWE", "CNE", "CF"]);
const NUMERIC_TYPES = new Set(["NM", "SN", ""]);
const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)$/;
const COMPARATORS = ["<", "<=", ">", ">="] as const;
const UNIT_SYSTEMS = /^(?:|UCUM|ISO\+?|ANSI?\+?)$/i;

const distinct = (texts: (string | undefined)[]): string[] => [
  ...new Set(texts.filter((text): text is string => Boolean(text))),
];

/** Parses an HL7 number. The standard's decimal mark is the point, so 1.234 is never read as 1234. */
const numberOrText = (text: string): number | string => (NUMBER.test(text) ? Number(text) : text);

/** SN is comparator ^ number ^ separator ^ number. What is not one number stays text, and is counted. */
function structuredNumber([sign = "", first = "", separator = "", second = ""]: string[]): ObxValue | null {
  const comparator = COMPARATORS.find((known) => known === sign);
  if (!comparator && sign !== "" && sign !== "=") return null;
  if (first === "") return separator + second === "" ? { value: null } : null;
  if (separator === "" && second !== "") return null;
  const value = numberOrText(first + separator + second);
  return comparator ? { value, comparator } : { value };
}

function readValue(obx: Segment): ObxValue {
  const type = obx.get(2).toUpperCase();
  const [components, ...others] = obx.repetitions(5);
  if (!components?.some(Boolean)) return { value: others.length === 0 ? null : obx.text(5) };
  if (others.length > 0) return { value: obx.text(5) };
  const [code = "", text, system, alternate, alternateText, , , , original] = components;
  if (CODED_TYPES.has(type)) {
    return { value: system === "NULLFL" ? null : distinct([code, text, alternate, alternateText, original]) };
  }
  if (components.length === 1) return { value: NUMERIC_TYPES.has(type) ? numberOrText(code) : code };
  return structuredNumber(components) ?? { value: components.join("^").replace(/\^+$/, "") };
}

function readUnits(obx: Segment): string[] {
  const components = obx.repetitions(6)[0] ?? [];
  // Senders forget to escape the caret of 10^9/L and kg/m^2.
  if (/(?:10|m)$/.test(components[0] ?? "") && /^-?\d+(?:$|\s*\/| )/.test(components[1] ?? "")) {
    components.splice(0, 2, `${components[0]}^${components[1]}`);
  }
  const [code = "", text, system = "", alternate, alternateText] = components;
  // In a local table of units, the code 1 is the first entry and not the unit "1".
  const isSerial = /^\d+$/.test(code) && text && !UNIT_SYSTEMS.test(system);
  return distinct([isSerial ? "" : code, text, alternate, alternateText]);
}

/** Every name of a coded field: its codes, each again as `system|code`, then its texts. */
export function readCodes(segment: Segment, field: number): string[] {
  const [code, text, system, alternate, alternateText, alternateSystem] = segment.repetitions(field)[0] ?? [];
  return distinct([
    code,
    alternate,
    code && system && `${system}|${code}`,
    alternate && alternateSystem && `${alternateSystem}|${alternate}`,
    text,
    alternateText,
  ]);
}

const flagsOf = (obx: Segment): string[] => obx.repetitions(8).map(([code = ""]) => code);

export function readReading(obx: Segment): Reading {
  const display = obx.get(3, 2) || obx.get(3, 5);
  const value = { ...comparatorFromFlags(flagsOf(obx)), ...readValue(obx), units: readUnits(obx) };
  const absence = value.value === null && { isAbsent: true };
  return { ...absence, codes: readCodes(obx, 3), ...(display && { display }), ...value };
}
