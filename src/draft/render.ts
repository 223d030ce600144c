import { formatDuration } from "../config/duration.js";
import { DAY_MS } from "../config/time-units.js";
import { plural } from "../plural.js";
import type { ScheduleDraft } from "./schedule.js";
import { type FeedSurvey, UNDECIDED } from "./survey/survey.js";
import type { DraftedTask } from "./task.js";
import type { NamedSource } from "./topics.js";
import type { VariableDraft } from "./variables/settings.js";
import { withComment, yamlMap, yamlValue } from "./yaml-text.js";

export interface ConfigDraft {
  readonly survey: FeedSurvey;
  readonly sources: readonly NamedSource[];
  readonly variables: readonly VariableDraft[];
  /** `anchor`, `until`, `lost` and `death` are names of variables. A stay that `death` ends is left out of the cohort. */
  readonly cohort: Pick<DraftedTask, "isYearly" | "followUp" | "repeat"> &
    Record<"anchor" | "until" | "lost" | "death", string | undefined>;
  readonly schedule: ScheduleDraft;
}

const MOST_LISTED = 30;

/** A variable's place in the draft: markers come first, and those written as comments last. */
const placeOf = ({ use, keys }: VariableDraft): number =>
  use === "comment" ? 2 : keys.marker && !keys.take ? 0 : 1;

const KNOWN_AT_REMARKS = {
  export: "The times of issue look like the day of an export, so each fact counts as known at its own time",
  "last-change": "The time of a row's last change orders its versions, but does not say when it became known",
};

function timeUnitRemark(timeUnit: NamedSource["timeUnit"]): string {
  if (timeUnit === UNDECIDED) return "milliseconds, seconds, minutes, hours or days: what the offsets count";
  return timeUnit === "spreadsheet"
    ? "A guess: the times look like days counted from 1900"
    : "A guess: the times are offsets, and are shown as if counted from 1970";
}

function sourceLines(source: NamedSource): string[] {
  const { topic, format, fields, possibleEncounter, dateOrder, decimal, timeUnit } = source;
  const { timeOfDay = {}, stays = [], distrustOfIssued } = source;
  const issuedRemark = distrustOfIssued ? undefined : "When it became known. No forecast uses it before then";
  const lines = [`  - topic: ${yamlValue(topic)}`, `    format: ${format}`];
  if (source.isTimeless) lines.push("    timeless: true # Its values belong to every episode of the patient");
  if (fields.length > 0) lines.push("    fields:");
  for (const [role, column, remark] of fields)
    lines.push(withComment(`      ${role}: ${yamlValue(column)}`, role === "issued" ? issuedRemark : remark));
  if (Object.keys(timeOfDay).length > 0)
    lines.push(`      timeOfDay: ${yamlMap(timeOfDay)} # Each date is joined to its time of day`);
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
  if (timeUnit) lines.push(`    timeUnit: ${timeUnit} # ${timeUnitRemark(timeUnit)}`);
  if (stays.length > 0)
    lines.push(`    stays: ${yamlValue(stays)} # Visits of any other class have no admission or discharge`);
  if (source.hasTimelessResults)
    lines.push("    noTime: timeless # A result with no time belongs to every episode of the patient");
  if (distrustOfIssued) lines.push(`    knownAt: time # ${KNOWN_AT_REMARKS[distrustOfIssued]}`);
  if (decimal) lines.push(`    decimal: ${decimal} # As the sample's numbers show`);
  return lines;
}

function variableLine({ name, from, keys, remarks, use }: VariableDraft): string {
  const map = yamlMap({ ...(from !== undefined && from !== name && { from: [from] }), ...keys });
  return withComment(`  ${use === "comment" ? "# " : ""}${yamlValue(name)}: ${map}`, remarks.join("; "));
}

function leftOutLines(leftOut: ReadonlyMap<string, string>): string[] {
  return [...new Set(leftOut.values())].map((reason) => {
    const names = [...leftOut].filter(([, why]) => why === reason).map(([name]) => yamlValue(name));
    const more = names.length > MOST_LISTED ? `, and ${names.length - MOST_LISTED} more` : "";
    return `  # Left out as ${reason}: ${names.slice(0, MOST_LISTED).join(", ")}${more}`;
  });
}

function followUpLines({ followUp, until, lost, repeat }: ConfigDraft["cohort"]): string[] {
  if (!followUp) return [];
  const ends = { ...(until && { until: [until] }), ...(lost && { lost: [lost] }) };
  const rest = Object.entries(ends)
    .map(([key, names]) => `, ${key}: ${yamlValue(names)}`)
    .join("");
  if (!repeat) {
    const line = `    followUp: { from: ${followUp.from}, to: ${followUp.to}${rest} }`;
    return [withComment(line, "A guess: the forecast is made at `from`, and the event is sought until `to`")];
  }
  return [
    `    repeat: { every: ${repeat.every}, for: ${repeat.for} } # A row and a forecast at each of these moments`,
    withComment(`    followUp: { to: ${followUp.to}${rest} }`, "A guess: how far ahead each forecast looks"),
    `    alert: { above: ${repeat.alertAbove}, quiet: ${repeat.horizon} } # About twice the sample's average risk`,
    "    model: { curves: true, indicators: true } # Numbers act along curves, and being measured at all counts too",
  ];
}

function outcomeLines({ variables, cohort }: ConfigDraft): string[] {
  const { death } = cohort;
  const outcome = variables.find(({ use }) => use === "outcome");
  if (!outcome) {
    const hasMarkers = variables.some(({ use }) => use === "marker");
    return [
      `    outcome: ${UNDECIDED} # Name the ${hasMarkers ? "variable" : "numeric variable"} to explain`,
      ...(hasMarkers
        ? [
            "    # followUp: { to: 30d } # A marker as the outcome needs this. `init --outcome` also drafts what is known by then",
          ]
        : []),
    ];
  }
  return [
    `    outcome: ${yamlValue(outcome.name)}`,
    ...followUpLines(cohort),
    ...(death ? [`    where: { ${yamlValue(death)}: { max: 0 } } # Only those who left alive`] : []),
    ...(outcome.isBinary ? ["    model: { family: logistic } # The outcome has two values"] : []),
  ];
}

function cohortLines(draft: ConfigDraft): string[] {
  const { windowMs, maxPatients, everyMs, minPatients } = draft.schedule;
  const { followUp } = draft.cohort;
  const whyCumulative = followUp
    ? "A model of events needs many episodes"
    : "The sample is too thin for a sliding window";
  return [
    "cohorts:",
    "  all:",
    ...outcomeLines(draft),
    "    # Every other variable but a marker is a covariate. Under covariates, list only those known before the outcome.",
    windowMs === null || followUp
      ? `    window: { type: cumulative, maxPatients: ${maxPatients} } # ${whyCumulative}`
      : `    window: { type: sliding, size: ${formatDuration(windowMs)} }`,
    `    refit: { every: ${formatDuration(everyMs)} } # Suits a replay of the sample. Live, it follows the wall clock`,
    `    minPatients: ${minPatients}`,
  ];
}

/** The draft as commented YAML. */
export function renderDraft(draft: ConfigDraft): string {
  const { survey, sources, variables, cohort, schedule } = draft;
  const days = Math.max(1, Math.round(schedule.spanMs / DAY_MS));
  const where = (holds: unknown, line: string): string[] => (holds ? [line] : []);
  return [
    `# Drafted from a sample of ${plural(survey.spans().length, "patient")} over ${plural(days, "day")}.`,
    "# `sprime inspect` shows the rows that it gives, and `sprime replay` the models.",
    "name: sprime # The consumer group, and the prefix of the node's topics",
    "kafka:",
    "  brokers: [localhost:9092] # Not needed to replay files",
    "timezone: UTC # For times that carry no zone",
    ...where(
      schedule.isShifted,
      'futureTolerance: "off" # The sample\'s dates lie in the future, as shifted ones do. Remove for real dates',
    ),
    ...where(
      cohort.anchor,
      `anchor: ${yamlValue(cohort.anchor ?? "")} # Each one starts an episode, which is one row. Times count from it`,
    ),
    ...where(
      cohort.isYearly,
      "episodes: { every: 365d } # The records run for years, so a patient has one row a year",
    ),
    `sources: # A topic is where a feed arrives on Kafka${sources.length > 1 ? ". A file of that name is read as that source" : ""}`,
    ...sources.flatMap(sourceLines),
    "variables:",
    "  # Give each a range of plausible values, and a skewed one `transform: log`.",
    ...where(
      sources.some(({ format }) => format !== "record"),
      "  # An episode's last value counts, unless `take` says otherwise. `during: [0h, 24h]` limits it to the first day.",
    ),
    ...variables.toSorted((a, b) => placeOf(a) - placeOf(b)).map(variableLine),
    ...leftOutLines(survey.leftOut),
    ...cohortLines(draft),
    "",
  ].join("\n");
}
