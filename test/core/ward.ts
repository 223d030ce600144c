// A ward whose results and deaths become known late, and beside it what was known when, worked out with none of the
// code under test.
import { configWith, DAY, HOUR, result } from "./fixtures.js";

export const [LAB, ADMITTED, DIED, LEFT, MOVED] = [0, 1, 2, 3, 4];
export const EVERY = 6 * HOUR;

export const QUESTIONS = {
  single: { followUp: { from: "1d", to: "4d", until: ["left"] } },
  cox: { followUp: { from: "1d", to: "4d", until: ["left"] }, model: { family: "cox", lambda: 0.02 } },
  repeated: {
    repeat: { every: "6h", for: "3d" },
    followUp: { to: "1d", until: ["left"] },
    alert: { above: 0.25, quiet: "18h" },
  },
};

export function wardConfig(question, cohort = {}, top = {}) {
  return configWith(
    {
      outcome: "died",
      window: { type: "sliding", size: "20d" },
      refit: { every: "5d" },
      minPatients: 15,
      model: { lambda: 0.02 },
      ...QUESTIONS[question],
      ...cohort,
    },
    {
      anchor: "admitted",
      variables: {
        lab: {},
        ...Object.fromEntries(["admitted", "died", "left", "moved"].map((name) => [name, { marker: true }])),
      },
      ...top,
    },
  );
}

export const knownAt = (fact) => fact.known ?? fact.time;
export const inKnownOrder = (facts) => facts.toSorted((a, b) => knownAt(a) - knownAt(b));
export const issuedAt = (time) => ({ issued: time, known: time });

/** One stay. Some results are issued days late, some are corrected later, and some deaths are reported late. */
export function stayOf(patient, start, random, isPrompt = false) {
  const hours = (most) => Math.ceil(random() * most * HOUR);
  const lag = (time, share, most) => (random() < share && !isPrompt ? issuedAt(time + hours(most)) : {});
  const severity = random();
  const end = start + 8 * HOUR + hours(80);
  const facts = [result(patient, start, ADMITTED, 1)];
  for (let time = start + hours(8); time < end; time += hours(16)) {
    const ids = [`${patient}@${time}`];
    const first = result(patient, time, LAB, severity + random() / 2, { ids, ...lag(time, 0.5, 40) });
    facts.push(first);
    if (random() < 0.2 && !isPrompt) {
      const correction = { ids, status: "corrected", ...issuedAt(knownAt(first) + hours(40)) };
      facts.push(result(patient, time, LAB, severity + random() / 2, correction));
    }
  }
  const hasDied = random() < severity;
  facts.push(result(patient, end, hasDied ? DIED : LEFT, 1, hasDied ? lag(end, 0.3, 20) : {}));
  return facts;
}

export const wardOf = (count, random, isPrompt = false) =>
  Array.from({ length: count }, (_, i) =>
    stayOf(`patient-${i}-`, DAY + i * 5 * HOUR + Math.floor(random() * HOUR), random, isPrompt),
  );

/** By moment: the last result that was known then, or null, for each moment at which the stay seemed to go on. */
export function expectedInputs(question, stay, until) {
  const start = stay[0].time;
  const moments =
    question === "repeated" ? Array.from({ length: 12 }, (_, k) => start + (k + 1) * EVERY) : [start + DAY];
  return moments.flatMap((moment) => {
    const known = inKnownOrder(stay.filter((fact) => knownAt(fact) < moment));
    if (moment > until || known.some(({ variables: [index] }) => index === DIED || index === LEFT)) return [];
    const labs = known.filter(({ variables }) => variables[0] === LAB).toSorted((a, b) => a.time - b.time);
    return [[stay[0].patient, moment, labs.at(-1)?.values[0] ?? null]];
  });
}

/** The same from the records of a forecasts topic. */
export const publishedInputs = (forecasts) =>
  [...forecasts.values()].map(({ patient, time, inputs }) => [
    patient,
    time,
    Number.isNaN(inputs[0]) ? null : inputs[0],
  ]);

export const sorted = (lists) => lists.map((list) => list.join()).sort();

/** All that a reader sees of each forecast. */
export const forecastsOf = ({ forecasts }) =>
  sorted(
    [...forecasts].map(([key, { value, modelVersion, alert, doubts }]) => [
      key,
      value.toFixed(6),
      modelVersion,
      alert,
      doubts,
    ]),
  );
