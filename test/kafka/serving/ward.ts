import { seededDraws } from "../../../src/simulate/paper-random.js";
import { START, scenario } from "../../support/broker-scenario.js";

const MINUTE = 60_000;

/** Patient `p${i}` arrives in minute i. Those who die, more often with a high `a`, do so five minutes later. */
function recordsOf(i: number) {
  const { normal, uniform } = seededDraws(i + 1);
  const [a, b] = [normal(), normal()].map((value) => Math.round(1000 * value) / 1000);
  const at = (minute: number) => ({
    patient: `p${i}`,
    site: `s${i % 2}`,
    time: new Date(START + minute * MINUTE).toISOString(),
  });
  const dies = uniform() < 1 / (1 + Math.exp(0.5 - 1.5 * a));
  return { arrival: { ...at(i), a, b: i % 4 ? b : null }, death: dies ? [{ ...at(i + 5), died: 1 }] : [] };
}

/** A cohort `risk` that forecasts death a minute after arrival. */
export function ward({ cohort = {}, ...changes } = {}) {
  const settings = (more = {}) => ({
    variables: { a: {}, b: {}, died: { marker: true } },
    cohorts: {
      risk: {
        outcome: "died",
        followUp: { from: "1m", to: "10m" },
        window: { type: "cumulative" },
        refit: { every: "1s" },
        ...cohort,
        ...more,
      },
    },
  });
  const s = scenario({ ...settings(), ...changes });
  let minute = 0;
  return {
    ...s,
    setCohort: (more) => s.reconfigure(settings(more)),
    /** Sends the next minutes of the feed. */
    play(minutes: number) {
      const sent = Array.from({ length: minutes }, () => minute++);
      return s.sendRecords(
        sent.flatMap((i) => [recordsOf(i).arrival, ...(i >= 5 ? recordsOf(i - 5).death : [])]),
      );
    },
    /** Waits for a forecast of one of the newest patients, and gives it. */
    newestForecast: (node) =>
      node.until("a new forecast", async () =>
        (await s.read("forecasts")).find(({ patient }) => Number(patient.slice(1)) >= minute - 6),
      ),
    /** Waits for the model of all who have been sent, and gives its version. */
    fitted: (node) =>
      node.until("a model of every patient", async () => {
        const update = await s.lastUpdate();
        return update?.patients >= minute - 2 && update.withOutcome >= minute - 14 && update.version;
      }),
    serve: (model, reason = "a reason", ...flags) =>
      s.command("models", "serve", "risk", String(model), "--reason", reason, ...flags),
    list: async () => JSON.parse((await s.command("models", "list", "--json")).stdout),
  };
}
