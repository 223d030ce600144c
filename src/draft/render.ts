import { formatDuration } from "../config/duration.js";
import { plural } from "../plural.js";
import type { Schedule } from "./schedule.js";
import { type SourceDraft, type Survey, UNDECIDED } from "./survey.js";
import type { VariableDraft } from "./variables.js";
import { withComment, yamlMap, yamlValue } from "./yaml-text.js";

const TOPICS = {
  record: "patient-records",
  result: "lab-results",
  fhir: "fhir-resources",
  hl7v2: "hl7-messages",
  omop: "omop",
};
const MOST_LISTED = 30;
const DAY_MS = 86_400_000;

function sourceLines({
  format,
  fields,
  possibleEncounter,
  dateOrder,
  decimal,
  timeUnit,
}: SourceDraft): string[] {
  const lines = [
    "sources:",
    `  - topic: ${TOPICS[format]} # Where the feed arrives on Kafka`,
    `    format: ${format}`,
  ];
  if (fields.length > 0) lines.push("    fields:");
  for (const [role, column, remark] of fields)
    lines.push(withComment(`      ${role}: ${yamlValue(column)}`, remark));
  if (possibleEncounter !== undefined) {
    const line =
      fields.length > 0
        ? `      # encounter: ${yamlValue(possibleEncounter)}`
        : `    # fields: ${yamlMap({ encounter: possibleEncounter })}`;
    lines.push(withComment(line, "For a row a stay, not a row a patient"));
  }
  const aboutOrder =
    dateOrder === UNDECIDED ? "dmy or mdy: the sample's dates may be either" : "As the sample's dates show";
  if (dateOrder) lines.push(`    dateOrder: ${dateOrder} # ${aboutOrder}`);
  if (timeUnit) lines.push(`    timeUnit: ${timeUnit} # A guess: the times look like days counted from 1900`);
  if (decimal) lines.push(`    decimal: ${decimal} # As the sample's numbers show`);
  return lines;
}

function variableLine({ name, from, keys, remarks, isSpare }: VariableDraft): string {
  const map = yamlMap({ ...(from !== name && { from: [from] }), ...keys });
  return withComment(`  ${isSpare ? "# " : ""}${yamlValue(name)}: ${map}`, remarks.join("; "));
}

function leftOutLines(leftOut: ReadonlyMap<string, string>): string[] {
  return [...new Set(leftOut.values())].map((reason) => {
    const names = [...leftOut].filter(([, why]) => why === reason).map(([name]) => yamlValue(name));
    const more = names.length > MOST_LISTED ? `, and ${names.length - MOST_LISTED} more` : "";
    return `  # Left out as ${reason}: ${names.slice(0, MOST_LISTED).join(", ")}${more}`;
  });
}

function cohortLines(outcome: string | undefined, schedule: Schedule): string[] {
  const { windowMs, maxPatients, everyMs, minPatients } = schedule;
  return [
    "cohorts:",
    "  all:",
    outcome === undefined
      ? `    outcome: ${UNDECIDED} # Name the numeric variable to explain`
      : `    outcome: ${yamlValue(outcome)}`,
    "    # Every other variable is a covariate. Under covariates, list only those known before the outcome.",
    windowMs === null
      ? `    window: { type: cumulative, maxPatients: ${maxPatients} } # The sample is too thin for a sliding window`
      : `    window: { type: sliding, size: ${formatDuration(windowMs)} }`,
    `    refit: { every: ${formatDuration(everyMs)} } # Suits a replay of the sample. Live, it follows the wall clock`,
    `    minPatients: ${minPatients}`,
  ];
}

/** The draft as commented YAML. */
export function renderDraft(survey: Survey, variables: readonly VariableDraft[], schedule: Schedule): string {
  const days = Math.max(1, Math.round(schedule.spanMs / DAY_MS));
  const isLong = survey.source.format !== "record";
  return [
    `# Drafted from a sample of ${plural(survey.spans().length, "patient")} over ${plural(days, "day")}.`,
    "# `sprime inspect` shows the rows that it gives, and `sprime replay` the models.",
    "name: sprime # The consumer group, and the prefix of the node's topics",
    "kafka:",
    "  brokers: [localhost:9092] # Not needed to replay files",
    "timezone: UTC # For times that carry no zone",
    ...(schedule.isShifted
      ? [
          'futureTolerance: "off" # The sample\'s dates lie in the future, as shifted ones do. Remove for real dates',
        ]
      : []),
    ...sourceLines(survey.source),
    "variables:",
    "  # Give each a range of plausible values, and a skewed one `transform: log`.",
    ...(isLong
      ? [
          "  # A patient's last value counts, unless `take` says otherwise. `during: [0h, 24h]` limits it to their first day.",
        ]
      : []),
    ...[...variables.filter(({ isSpare }) => !isSpare), ...variables.filter(({ isSpare }) => isSpare)].map(
      variableLine,
    ),
    ...leftOutLines(survey.leftOut),
    ...cohortLines(variables.find(({ isOutcome }) => isOutcome)?.name, schedule),
    "",
  ].join("\n");
}
