// Patients who come back, and beside them their episodes, worked out with none of the code under test.
import { configWith, DAY, HOUR, result } from "./fixtures.js";

export const [LAB, SIGN, ADMITTED, DIED, LEFT] = [0, 1, 2, 3, 4];
export const RULES = ["anchor", "encounter", "gap", "every"];
export const FOLLOW_UP = { from: DAY, to: 6 * DAY, grace: 2 * DAY };

export function returningConfig(rule, cohort = {}) {
  const starts = { gap: { episodes: { gap: "3d" } }, every: { episodes: { every: "7d" } } }[rule];
  return configWith(
    {
      outcome: "died",
      covariates: ["lab", "sign", "visits"],
      followUp: { from: "1d", to: "6d", until: ["left"], grace: "2d" },
      ...cohort,
    },
    {
      ...(starts ?? { anchor: "admitted" }),
      sources: [{ topic: "feed", ...(rule === "encounter" && { fields: { encounter: "stay" } }) }],
      variables: {
        lab: { take: "mean" },
        sign: { take: "first", during: ["-2d", "1d"] },
        admitted: { marker: true },
        died: { marker: true },
        left: { marker: true },
        visits: { from: ["admitted"], marker: true, take: "count", scope: "patient", during: ["-12d", "0h"] },
      },
    },
  );
}

/** One to three visits, a week or two apart. No two facts share a time. */
export function visitsOf(patient, start, rule, random) {
  const facts = [];
  let time = start;
  for (let visit = 0, more = true; more; visit++, more = visit < 3 && random() < 0.6) {
    const encounter = rule === "encounter" ? `stay${visit}` : null;
    const add = (hours, variable, value, stay = encounter) =>
      facts.push(result(patient, time + Math.round(hours * HOUR), variable, value, { encounter: stay }));
    const severity = random();
    if (random() < 0.5) add(-5, SIGN, severity + random(), null);
    add(0, ADMITTED, 1);
    Object.assign(facts.at(-1), { variables: [ADMITTED, 5], values: [1, 1] });
    for (const hours of [2, 11, 30])
      if (random() < 0.8) add(hours, LAB, severity + random(), hours === 11 ? null : encounter);
    add(12 + 55 * random(), random() < severity ? DIED : LEFT, 1);
    time += Math.round((6 + 8 * random()) * DAY);
  }
  return facts;
}

function startsOf(facts, rule) {
  if (rule === "anchor" || rule === "encounter")
    return facts.filter(({ variables }) => variables[0] === ADMITTED);
  const isNew = (time, before) =>
    rule === "gap" ? time - before > 3 * DAY : Math.floor(time / (7 * DAY)) > Math.floor(before / (7 * DAY));
  return facts.filter(({ time }, i) => i === 0 || isNew(time, facts[i - 1].time));
}

/** Of one patient whose facts all stand. `early` says that the follow-up ended before it began. */
export function episodesOf(unsorted, rule) {
  const facts = unsorted.toSorted((a, b) => a.time - b.time);
  const starts = startsOf(facts, rule);
  return starts.map(({ time, encounter, patient }, i) => {
    const ofStay = facts.filter((fact) => fact.encounter === encounter);
    const leftAt = ofStay.find(({ variables }) => variables[0] === LEFT)?.time ?? Infinity;
    const isOwn = (fact) =>
      rule === "encounter"
        ? fact.time >= ofStay[0].time && fact.time <= leftAt
        : (i === 0 || fact.time >= time) && fact.time < (starts[i + 1]?.time ?? Infinity);
    const within = (variable, from, to) =>
      facts.filter(
        (fact) => fact.variables[0] === variable && fact.time >= time + from && fact.time < time + to,
      );
    const labs = within(LAB, -Infinity, DAY).filter(isOwn);
    const [died, left] = [DIED, LEFT].map((end) => within(end, 0, FOLLOW_UP.to)[0]?.time ?? Infinity);
    return {
      patient,
      encounter,
      time,
      lab: labs.length > 0 ? labs.reduce((sum, { values }) => sum + values[0], 0) / labs.length : null,
      sign: within(SIGN, -2 * DAY, DAY)[0]?.values[0] ?? null,
      visits: within(ADMITTED, -12 * DAY, 0).length,
      early: Math.min(died, left) < time + FOLLOW_UP.from,
      died: died < Infinity && died <= left,
    };
  });
}

const rounded = (value) => (value === null ? null : Number(value.toFixed(9)));

/** What the imputed topic should say of these episodes at this stream time. */
export const expectedRecords = (episodes, streamTime) =>
  episodes
    .filter(({ early }) => !early)
    .map(({ patient, encounter, time, lab, sign, visits, died }) => {
      const isMature = time + FOLLOW_UP.to + FOLLOW_UP.grace <= streamTime;
      return [
        patient,
        encounter,
        time,
        rounded(lab),
        rounded(sign),
        visits,
        died ? 1 : isMature ? 0 : null,
      ].join();
    })
    .sort();

export const publishedRecords = (imputed) =>
  [...imputed.values()]
    .map(({ patient, encounter, time, values, outcome }) => {
      const observed = [values.lab, values.sign, values.visits].map((one) =>
        one.imputed ? null : rounded(one.value),
      );
      return [patient, encounter, time, ...observed, outcome].join();
    })
    .sort();
