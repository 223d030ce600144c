import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { parseConfig } from "../../src/config/load.js";
import { RowAssembler } from "../../src/core/row-assembler.js";
import { readFacts } from "../../src/files/read-facts.js";
import { scratchFolder } from "./cli.js";

export function scratchFile(content, name = "sample") {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

/** A configuration of one source and these variables, with a cohort that matters to nobody. */
export const configOf = (source, variables, rest = {}) =>
  parseConfig(
    JSON.stringify({
      name: "test",
      sources: [{ topic: "feed", ...source }],
      variables: { ...variables, unused: { unit: "1" } },
      cohorts: { all: { outcome: "unused", window: { type: "cumulative" } } },
      ...rest,
    }),
  );

/** The rows that files give, as `inspect` would print them, and what was not used. */
export async function assembled(paths, config) {
  const [deadLetters, rejected, unknown] = [[], [], []];
  const deadLetter = ({ code, message }) => deadLetters.push(`${code}: ${message}`);
  const assembler = new RowAssembler(config, deadLetter);
  const counter = {
    message() {},
    censored() {},
    rejected: (variable, reason) => rejected.push(`${variable} ${reason}`),
    unknownCode: (code) => unknown.push(code),
  };
  const sink = { fact: (fact) => assembler.add(fact), deadLetter, counter };
  await readFacts(paths, config, config.sources[0], sink, { onNotice() {} });
  const rows = [...assembler.rows()].map((row) => ({ ...row, time: new Date(row.time).toISOString() }));
  return { rows, deadLetters, rejected, unknown };
}
