import { stringify } from "yaml";
import { parseConfig } from "../../../src/config/load.js";
import { Assembler } from "../../../src/core/episodes/assembler.js";
import { EpisodeRule } from "../../../src/core/episodes/cutting/episode-rule.js";
import { RowPlan } from "../../../src/core/episodes/row-plan.js";
import { PredictionTask } from "../../../src/core/outcomes/prediction-task.js";
import { RowAssembler } from "../../../src/core/row-assembler.js";
import { HOUR, result } from "../fixtures.js";

const marker = { marker: true };

/** A cohort of stays from `admission` whose outcome is `death`, with short ways to make its facts and rows. */
export function stays(variables, cohort = {}, top = {}) {
  const config = parseConfig(
    stringify({
      name: "test",
      anchor: "admission",
      futureTolerance: "off",
      sources: [{ topic: "feed", format: "result" }],
      variables: { admission: marker, discharge: marker, death: marker, ...variables },
      cohorts: {
        c: {
          outcome: "death",
          followUp: { from: "48h", to: "30d" },
          window: { type: "cumulative" },
          ...cohort,
        },
      },
      ...top,
    }),
  );
  const task = new PredictionTask(config, config.cohorts[0]);
  const assembler = new Assembler(new EpisodeRule(config, undefined), new RowPlan(config, task));

  /** Times are in hours. The value goes to each variable that is read from the code. */
  const fact = (code, hour, value = 1, { known = undefined, ...more } = {}) => {
    const indexes = config.variables.filter(({ from }) => from.includes(code)).map(({ index }) => index);
    const issued = known === undefined ? {} : { issued: known * HOUR, known: known * HOUR };
    const values = { code, variables: indexes, values: indexes.map(() => value) };
    return result("p", hour * HOUR, 0, value, { ...values, ...issued, ...more });
  };

  /** The patient's rows, once a far later fact has ended every follow-up. */
  const inspect = (facts) => {
    const rows = new RowAssembler(config, () => {});
    for (const one of [...facts, fact("death", 1e5, 1, { patient: "later" })]) rows.add(one);
    return { rows: [...rows.rows()], losses: rows.losses() };
  };
  const rowsOf = (...facts) => inspect([fact("admission", 0), ...facts]).rows;
  return { config, task, assembler, fact, inspect, rowsOf, rowOf: (...facts) => rowsOf(...facts)[0] };
}

export const WITHDRAWN = { status: "withdrawn", variables: [], values: [] };
