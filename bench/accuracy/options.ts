import { fileURLToPath } from "node:url";
import { type Command, InvalidArgumentError, Option } from "commander";
import type { PeerOptions } from "./peers.js";

export interface RunOptions {
  readonly parts: readonly string[];
  readonly runs?: number;
  readonly seed: number;
  readonly data: string;
}

export type BenchOptions = RunOptions & PeerOptions;

/** The seeds of a setting's runs. Fewer runs are the first of the same, so they find the peers' cache. */
export const seedsOf = (runs: number, options: RunOptions) =>
  Array.from({ length: Math.min(runs, options.runs ?? runs) }, (_, run) => options.seed * 1_000_000 + run);

function wholeNumber(text: string) {
  if (!/^[1-9]\d{0,8}$/.test(text)) throw new InvalidArgumentError("Expected a whole number from 1 up.");
  return Number(text);
}

export function listOption(flag: string, known: string[]) {
  return new Option(`${flag} <list>`, "with commas between")
    .default(known, known.join(","))
    .argParser((text) => {
      const chosen = text.split(",").filter((name) => name !== "none");
      if (chosen.every((name) => known.includes(name))) return chosen;
      throw new InvalidArgumentError(`Expected none, or some of ${known.join(",")}.`);
    });
}

export const withRunOptions = (command: Command, parts: string[]) =>
  command
    .addOption(listOption("--parts", parts))
    .option("--runs <count>", "at most this many runs a setting", wholeNumber)
    .option("--seed <number>", "another seed gives other data", wholeNumber, 1)
    .option(
      "--data <folder>",
      "holds data/physionet2012/wide.csv and configs/physionet-wide.yaml",
      fileURLToPath(new URL("../../../shared", import.meta.url)),
    );
