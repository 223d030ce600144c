import { once } from "node:events";
import type { Command } from "commander";
import { loadConfig } from "../config/load.js";
import type { Config } from "../config/schema.js";
import type { CohortConfig } from "../config/sections/cohort-schema.js";
import { type InspectedRow, RowAssembler } from "../core/row-assembler.js";
import { SprimeError, UsageError } from "../errors.js";
import type { DeadLetter } from "../facts/dead-letter.js";
import type { FactSink } from "../facts/sink.js";
import { pickSource, printNotice, readFacts } from "../files/read-facts.js";
import { UnusedReport } from "../files/unused/report.js";
import { keepHeapSmall } from "./heap-growth.js";
import { startProgress } from "./terminal/progress.js";

const WRITE_LENGTH = 64 * 1024;

export function register(program: Command): void {
  program
    .command("inspect")
    .description("Print the rows that files assemble to, one JSON line each, and what was not used")
    .argument(
      "<file...>",
      "files or folders to read; TOPIC=FILE reads one as that source, and - is standard input",
    )
    .requiredOption("-c, --config <file>", "the configuration")
    .option(
      "--source <topic>",
      "the source to read the files as (default: by the file's name, else the first)",
    )
    .option(
      "--cohort <name>",
      "the cohort whose rows to print (default: the first, with the outcomes of all)",
    )
    .option("--all", "list every unknown code and every cause of loss, and not only the largest")
    .action(inspect);
}

async function inspect(
  files: string[],
  options: { config: string; source?: string; cohort?: string; all?: boolean },
): Promise<void> {
  keepHeapSmall();
  const config = loadConfig(options.config);
  const unused = new UnusedReport();
  const deadLetter = (letter: DeadLetter): void => unused.deadLetter(letter);
  const assembler = new RowAssembler(config, deadLetter, pickCohort(config, options.cohort));
  let facts = 0;
  const sink: FactSink = {
    fact(fact): void {
      facts++;
      assembler.add(fact);
    },
    deadLetter,
    counter: unused,
  };
  const progress = startProgress("Reading");
  await readFacts(files, config, pickSource(config, options.source), sink, {
    onProgress: progress.update,
    onNotice(notice): void {
      progress.stop();
      printNotice(notice);
    },
  }).finally(progress.stop);

  const { rows, seen } = await printRows(assembler.rows());
  const { all = false } = options;
  const expected = rows > 0 ? config.variables.filter(({ isElapsed }) => !isElapsed) : [];
  const absent = expected.map(({ name }) => name).filter((name) => !seen.has(name));
  const report = [
    ...unused.losses(assembler.losses(), all),
    ...(absent.length > 0 ? [`Variables that no row has: ${absent.join(", ")}`] : []),
    ...unused.remarks(all),
    `Messages read: ${unused.messages}. Rows: ${rows}.`,
  ];
  process.stderr.write(`${report.join("\n")}\n`);
  const isAllRefused = rows === 0 && unused.deadLetters >= unused.messages;
  if (facts === 0 || isAllRefused) throw new SprimeError("Nothing in the input could be used");
}

/** With no name, it warns if the cohorts would have different rows. */
function pickCohort({ cohorts }: Config, name: string | undefined): CohortConfig | undefined {
  const names = cohorts.map((cohort) => cohort.name).join(", ");
  const named = cohorts.find((cohort) => cohort.name === name);
  if (name !== undefined && !named)
    throw new UsageError(`No cohort is named ${name}. The configuration has ${names}`);
  const closes = cohorts.map(({ name, followUp, repeat }) => (repeat ? name : (followUp?.from ?? 0)));
  if (!named && new Set(closes).size > 1)
    printNotice(
      `The cohorts close at different times, and these rows are those of ${cohorts[0]!.name}. Choose with --cohort: ${names}`,
    );
  return named;
}

async function printRows(rows: Iterable<InspectedRow>): Promise<{ rows: number; seen: Set<string> }> {
  const seen = new Set<string>();
  let [count, text] = [0, ""];
  for (const { patient, encounter, labels, time, episodeTime, values, outcomes } of rows) {
    const stay = { encounter: encounter ?? undefined, group: Object.values(labels)[0] };
    const times = {
      time: new Date(time),
      episodeTime: episodeTime === undefined ? undefined : new Date(episodeTime),
    };
    text += `${JSON.stringify({ patient, ...stay, ...times, values, outcomes })}\n`;
    for (const name in values) seen.add(name);
    count++;
    if (text.length < WRITE_LENGTH) continue;
    if (!process.stdout.write(text)) await once(process.stdout, "drain");
    text = "";
  }
  process.stdout.write(text);
  return { rows: count, seen };
}
