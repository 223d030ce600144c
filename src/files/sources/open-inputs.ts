import type { Config } from "../../config/schema.js";
import { SprimeError } from "../../errors.js";
import { type DeadLetter, deadLetter } from "../../facts/dead-letter.js";
import { ExportDayCheck } from "../../formats/feed/export-day.js";
import { isNamedAsData } from "../folder.js";
import { NoPatientColumn } from "./columns.js";
import type { Input } from "./inputs.js";
import { openSourceFile, originOf, type SourceFile, type SourceFileOptions } from "./source-file.js";

const NOTICES_OF_A_KIND = 3;

/** Passes on only the first few of each notice, which a folder of a thousand like files would give a thousand times. */
function limitRepeats(onNotice: (notice: string) => void): (path: string, notice: string) => void {
  const counts = new Map<string, number>();
  return (path, notice) => {
    const kind = notice.replaceAll(path, "");
    const count = (counts.get(kind) ?? 0) + 1;
    counts.set(kind, count);
    if (count === 1 || (count < NOTICES_OF_A_KIND && kind !== notice)) onNotice(notice);
    else if (count === NOTICES_OF_A_KIND && kind !== notice)
      onNotice(`${notice} (not repeated for later files)`);
  };
}

/** Opens each input in turn. An unreadable file in a folder becomes a dead letter, and the others are still read. */
export async function* openInputs(
  inputs: readonly Input[],
  config: Config,
  options: SourceFileOptions,
  onDeadLetter: (letter: DeadLetter) => void,
): AsyncGenerator<{ input: Input; file: SourceFile }, void> {
  const notify = limitRepeats(options.onNotice);
  const exportDayChecks = new Map(config.sources.map(({ topic }) => [topic, new ExportDayCheck()]));
  for (const input of inputs) {
    const exportDayCheck = exportDayChecks.get(input.source.topic);
    // Notices about a file that may be a document are held back until it turns out to hold data.
    const mayBeDocument = input.isListed && !isNamedAsData(input.path);
    let held: string[] | null = mayBeDocument ? [] : null;
    const onNotice = (notice: string): void => void (held ? held.push(notice) : notify(input.path, notice));
    const file = await openSourceFile(input, config, { ...options, onNotice, exportDayCheck }).catch(
      (error: unknown) => {
        const isDictionary = input.isUnnamed && error instanceof NoPatientColumn;
        if (!(error instanceof SprimeError) || !(input.isListed || isDictionary)) throw error;
        const isLoss = !isDictionary && !mayBeDocument;
        notify(
          input.path,
          `Passed over: ${isLoss ? error.message : `${input.path}, which holds no records of patients that can be read`}`,
        );
        if (isLoss)
          onDeadLetter(
            deadLetter(
              "malformed",
              `The whole file is lost. ${error.message}`,
              originOf(input.path, 1),
              null,
            ),
          );
      },
    );
    if (!file) continue;
    for (const notice of held ?? []) notify(input.path, notice);
    held = null;
    yield { input, file };
  }
}
