import { plural } from "../plural.js";
import { unitsBeside } from "./columns/column-signs.js";
import { mayHoldCodes } from "./columns/number-codes.js";
import { rangeOf } from "./columns/spread.js";
import { holdsMultiSelect } from "./columns/ticked-boxes.js";
import { findTwoScales } from "./columns/two-scales.js";
import type { TableDesign } from "./design.js";
import { repeatsLikeIdentifier } from "./repeated-rows.js";
import { startWarnings } from "./start-stop.js";
import { valueWarnings } from "./value-warnings.js";

const EVENT_GUESSES: Readonly<Record<string, (name: string) => string>> = {
  rarer: (name) => `being the rarer value of ${name}`,
  reversed: (name) => `because the name ${name} says that the column flags those who had none`,
  unclear: (name) =>
    `but the name ${name} suggests that it may mark censoring, which would reverse every effect`,
};

function isTwoValued(values: Float64Array): boolean {
  const [least, greatest] = rangeOf(values);
  return (
    [0, 1].includes(least) && greatest === least + 1 && !values.some((one) => one > least && one < greatest)
  );
}

function outcomeWarnings({ outcome }: TableDesign, isFamilyGiven: boolean): string[] {
  const { name, event, numbers, time } = outcome;
  const warnings: string[] = [];
  if (!isFamilyGiven && numbers && isTwoValued(numbers.values)) {
    warnings.push(
      `binary-outcome: ${name} has only two values, and was fitted as a number. For odds ratios, add --family logistic`,
    );
  }
  const why = event && EVENT_GUESSES[event.chosen]?.(name);
  if (why)
    warnings.push(`guessed-event: "${event.value}" was taken as the event, ${why}. Choose with --event`);
  if (!time) return warnings;
  const { untimed } = time;
  if (untimed > 0) {
    warnings.push(
      `no-time: ${time.name} is missing in ${plural(untimed, "row")} with an outcome, left out of the fit. A censored patient needs a time too`,
    );
  }
  return warnings;
}

function columnWarnings({ roles, outcome, covariates, leftOut }: TableDesign): string[] {
  const ignored = new Set(leftOut.filter(({ reason }) => reason === "ignored").map(({ column }) => column));
  const numeric = new Set([outcome, ...covariates].filter(({ numbers }) => numbers).map(({ name }) => name));
  return roles.columns.flatMap((column) => {
    const { name } = column;
    if (ignored.has(name) || column === roles.id || roles.categorical.includes(column)) return [];
    const ticks = holdsMultiSelect(column);
    const hasUnits = numeric.has(name) && unitsBeside(name, roles.columns).length > 1;
    const scales = numeric.has(name) && !hasUnits && findTwoScales(name, column.numbers.values);
    const isAskedFor = [roles.outcome, ...roles.log].includes(column);
    const isCodes = numeric.has(name) && !isAskedFor && mayHoldCodes(column);
    return [
      ticks === "surely" &&
        `ticked-boxes: ${name} lists ticked boxes, so each combination is a level. A column of 0 and 1 for each box would say more`,
      ticks === "perhaps" &&
        `ticked-boxes: ${name} was read as decimals, but may list ticked boxes. If so, name it with --categorical`,
      isCodes &&
        `codes-as-numbers: ${name} was fitted as a quantity, but looks like codes or identifiers. If so, name it with --categorical, --id or --ignore`,
      scales &&
        !isCodes &&
        `mixed-units: the values of ${name} lie in two groups, as ${scales} would. If so, convert them to one scale first`,
      hasUnits &&
        `mixed-units: ${name} comes in several units, and none was converted. Convert them first, or use a configuration`,
    ].filter((warning) => typeof warning === "string");
  });
}

function patientWarnings({ roles, repeats, isFilePerPatient }: TableDesign): string[] {
  if (repeats > 0) {
    return [
      `repeated-id: ${repeats} of the rows repeat an identifier. They are episodes of one patient, and the intervals allow for that`,
    ];
  }
  const taken = [roles.outcome, roles.time];
  const suspects = roles.id
    ? []
    : roles.columns.filter((one) => !taken.includes(one) && repeatsLikeIdentifier(one));
  if (suspects.length === 0 && isFilePerPatient) {
    return [
      "repeated-rows: the folder seems to have a file for each patient, so its rows may be the same people, and the intervals too narrow. If so, add --id filename",
    ];
  }
  if (suspects.length === 0) return [];
  const names = suspects.map(({ name }) => name || "an unnamed column").join(" and ");
  return [
    `repeated-rows: the values of ${names} repeat like identifiers, so these rows may be the same people, and the intervals too narrow. If so, name the patient's column with --id`,
  ];
}

/** The warnings from reading the table, in the same form as the estimator's. */
export function tableWarnings(design: TableDesign, isFamilyGiven: boolean): string[] {
  return [
    ...outcomeWarnings(design, isFamilyGiven),
    ...startWarnings(design.start, design.roles),
    ...valueWarnings(design),
    ...columnWarnings(design),
    ...patientWarnings(design),
  ];
}
