import type { Config } from "../../config/schema.js";
import { isDerived, isTally, type Variable } from "../../config/sections/variable-schema.js";
import { BIRTH_DATE } from "../../facts/fact.js";
import { analytesOf } from "./convert.js";
import { isKnownUnit } from "./parse.js";

function isQuantity(variable: Variable): boolean {
  const { levels, marker, from, range } = variable;
  if (isTally(variable) || isDerived(variable)) return false;
  const isFlag = range?.[0] === 0 && range[1] === 1;
  return !levels && !marker && !isFlag && !from.includes(BIRTH_DATE);
}

function warningOf(variable: Variable): string | undefined {
  if (variable.unit === undefined || variable.from.length === 0) return undefined;
  if (!isKnownUnit(variable.unit)) {
    return `the unit ${variable.unit} is not understood, so only this spelling and those under factors will pass`;
  }
  const analytes = analytesOf(variable);
  const masses = new Set(analytes.flatMap(({ molarMass }) => molarMass ?? []));
  if (masses.size < 2 || variable.molarMass !== undefined) return undefined;
  return `its name and codes point to both ${analytes.map(({ names }) => names[0]).join(" and ")}, so mass and moles convert only by molarMass`;
}

/** Warns of variables whose units will not be converted as the user may expect. */
export function unitWarnings({ variables, sources }: Config): string[] {
  const warnings = variables.flatMap((variable) => {
    const warning = warningOf(variable);
    return warning ? `variables.${variable.declaredAs}: ${warning}` : [];
  });
  const carrier = sources.find(
    ({ format, fields }) => format === "fhir" || format === "hl7v2" || fields.unit,
  );
  const unitless = variables.filter((variable) => variable.unit === undefined && isQuantity(variable));
  if (carrier && unitless.length > 0) {
    const names = [...new Set(unitless.map(({ declaredAs }) => declaredAs))].join(", ");
    warnings.push(
      `variables: ${carrier.topic} carries units, and with no unit these take values as they come: ${names}`,
    );
  }
  return warnings;
}
