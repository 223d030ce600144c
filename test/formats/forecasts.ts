import fc from "fast-check";

const text = fc.oneof(fc.string({ minLength: 1 }), fc.string({ unit: "grapheme", minLength: 1 }));
const number = fc.double({ noNaN: true, noDefaultInfinity: true }).map((value) => value + 0);
const time = fc.integer({ min: -(2 ** 41), max: 2 ** 42 });
const made = { value: fc.double({ min: 0, max: 1, noNaN: true }), modelVersion: fc.nat(), modelId: text };
const covariate = fc.record({
  name: text.map((name) => `v${name}`),
  levels: fc.option(fc.array(text, { minLength: 2, maxLength: 2 })),
  input: fc.option(number),
  contribution: fc.option(number),
});

const forecast = fc
  .record({
    cohort: text,
    group: fc.option(text),
    patient: text,
    encounter: fc.option(text),
    episodeTime: time,
    time,
    ...made,
    baseline: number,
    covariates: fc.uniqueArray(covariate, { selector: ({ name }) => name }),
    keepsInputs: fc.boolean(),
    doubts: fc.subarray(["late", "unusual_input", "source_silent"]),
    alert: fc.boolean(),
    shadow: fc.option(fc.record(made)),
  })
  .map(({ covariates, keepsInputs, ...rest }) => ({
    ...rest,
    columns: covariates.map(({ name, levels }, index) => ({ name, levels, index })),
    inputs: keepsInputs
      ? covariates.map(({ input, levels }) =>
          input === null ? Number.NaN : levels ? Number(input > 0) : input,
        )
      : null,
    explained: covariates.flatMap(({ contribution }, j) => (contribution === null ? [] : [j])),
    contributions: covariates.flatMap(({ contribution }) => contribution ?? []),
  }));

/** Seeded compact forecasts, with every optional part both present and absent. */
export const anyForecasts = (count: number) => fc.sample(forecast, { seed: 1, numRuns: count });
