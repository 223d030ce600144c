import { comparatorFromFlags, type Reading } from "../statement.js";
import { UCUM } from "../units/spelling.js";
import {
  codingsOf,
  displayOf,
  distinct,
  type Element,
  firstElements,
  isElement,
  namesOf,
  text,
} from "./element.js";

type FhirValue = Pick<Reading, "value" | "comparator" | "units" | "isAbsent">;

const COMPARATORS = ["<", "<=", ">", ">="] as const;
const ABSENCE = /\/(?:data-absent-reason|v3-NullFlavor)$/;
/** Stands for a range, a ratio, a waveform or a time, which no variable can take. */
const NOT_ONE_VALUE = "(not a single value)";

function primitive(value: unknown): Reading["value"] {
  if (typeof value === "number" || typeof value === "boolean") return value;
  return typeof value === "object" && value !== null ? NOT_ONE_VALUE : (text(value) ?? null);
}

function readQuantity(quantity: Element): FhirValue {
  const [code, unit] = [text(quantity.code), text(quantity.unit)];
  const isUcum = (text(quantity.system) ?? UCUM) === UCUM;
  const units = distinct(isUcum ? [code, unit] : [unit, code]);
  const sign = text(quantity.comparator) ?? "=";
  const comparator = COMPARATORS.find((known) => known === sign);
  if (!comparator && sign !== "=") return { value: NOT_ONE_VALUE };
  return { value: primitive(quantity.value), units, ...(comparator && { comparator }) };
}

function readValue(holder: Element): FhirValue | undefined {
  const key = Object.keys(holder).find((name) => /^value[A-Z]/.test(name) && holder[name] !== null);
  if (holder.dataAbsentReason) return { value: null, isAbsent: true };
  if (!key) return undefined;
  const value = holder[key];
  if (key === "valueQuantity" && isElement(value)) return readQuantity(value);
  if (key === "valueCodeableConcept") {
    const isAbsent = codingsOf(value).some(({ system }) => ABSENCE.test(text(system) ?? ""));
    const names = namesOf(value);
    return isAbsent ? { value: null, isAbsent } : { value: names.length === 0 ? null : names };
  }
  return { value: key === "valueTime" || key === "valueDateTime" ? NOT_ONE_VALUE : primitive(value) };
}

/**
 * The value of an Observation or of one of its components. Undefined with neither a value nor a reason for
 * its absence.
 */
export function readReading(holder: Element): Reading | undefined {
  const value = readValue(holder);
  const display = displayOf(holder.code);
  const flags = firstElements(holder.interpretation)
    .flatMap(codingsOf)
    .map(({ code }) => text(code));
  return (
    value && {
      codes: namesOf(holder.code),
      ...(display && { display }),
      ...comparatorFromFlags(flags),
      ...value,
    }
  );
}
