import { mean } from "./cohort.js";
import { FAMILIES, noiseScenario, SCENARIOS, type Scenario, simulate } from "./gap-scenarios.js";
import { markdownTable, percent, verdict } from "./markdown.js";
import { askMice, type MiceAnswer } from "./mice-effects.js";
import { type BenchOptions, seedsOf } from "./options.js";
import { effectsOf } from "./our-effects.js";

const ROWS = 800;
const RUNS = 200;
/** mice takes the first of the runs, at its default of five draws. */
const MICE_RUNS = 20;
const MICE_DRAWS = 5;

type Intervals = Partial<MiceAnswer["effects"]>;

/** Among the runs that give the covariate an effect; NaN if none does. */
function coverOf(runs: readonly Intervals[], name: string, truth: number) {
  return mean(runs.flatMap((run) => (run[name] ? +(run[name].low <= truth && truth <= run[name].high) : [])));
}

const shown = (cover: number) => (Number.isNaN(cover) ? "null" : percent(cover, 1));

async function rowsOf(scenario: Scenario, options: BenchOptions) {
  const { title, truth, watched } = scenario;
  const rows = [];
  for (const family of FAMILIES) {
    const studies = seedsOf(RUNS, options).map((seed) => simulate(scenario, family, ROWS, seed));
    const asked = askMice(options.peers.includes("mice") ? studies.slice(0, MICE_RUNS) : [], MICE_DRAWS);
    const ours = studies.map((study) => Object.fromEntries(effectsOf(study).byName));
    const theirs = (await asked).map(({ effects }) => effects);
    const covers = (runs: Intervals[], names: readonly string[]) =>
      names.map((name) => coverOf(runs, name, truth[name]!));
    const least = Math.min(...covers(ours, Object.keys(truth)).filter(Number.isFinite));
    rows.push([
      `${title} (${watched.join(", ")})`,
      family,
      covers(ours, watched).map(shown).join(", "),
      shown(least),
      theirs.length > 0 ? covers(theirs, watched).map(shown).join(", ") : "–",
      verdict(least >= 0.9),
    ]);
  }
  return rows;
}

export async function effectIntervals(options: BenchOptions) {
  const rows = [];
  for (const scenario of Object.values(SCENARIOS)) rows.push(...(await rowsOf(scenario, options)));
  const runs = seedsOf(RUNS, options).length;
  return `### Cover of the effects' 95% intervals

${runs} runs of ${ROWS} rows. mice, where it runs, takes the first ${Math.min(runs, MICE_RUNS)}. The bar is 90% for every covariate that has an effect.

${markdownTable(["Gaps (covariates shown)", "Family", "sprime", "Its least covered covariate", "mice", "Bar"], rows)}`;
}

export async function falseDiscoveries(options: BenchOptions) {
  const scenario = noiseScenario(25);
  const rows = FAMILIES.map((family) => {
    const runs = seedsOf(RUNS, options).map((seed) => [
      ...effectsOf(simulate(scenario, family, ROWS, seed)).byName.values(),
    ]);
    const pooled = runs.flat();
    return [
      `${family} (${runs.length})`,
      percent(pooled.length / runs.length / 25, 0),
      percent(mean(pooled.map(({ p }) => +(p < 0.05)))),
      percent(mean(runs.map((effects) => +effects.some(({ q }) => q < 0.05)))),
    ];
  });
  return `### ${scenario.title}

${ROWS} rows, of which the sicker have fewer gaps. Both rates should be about 5% or less.

${markdownTable(["Family (runs)", "Effects given", "p below 0.05", "Runs with some q below 0.05"], rows)}`;
}
