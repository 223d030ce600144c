import type { Conventions } from "../../formats/conventions.js";
import { fileSize } from "../bytes.js";
import type { Entry, OpenFile } from "../entry.js";
import { openFile } from "../open-file.js";
import { FileSurvey, type SurveyedColumns } from "../survey.js";

/**
 * Passes on a file's batches. Before the first with an ambiguous number or date, it fills in `conventions` by
 * a pass over the whole file, or for a pipe from what has been read so far.
 */
export async function* withConventionsSettled(
  file: OpenFile,
  surveyed: SurveyedColumns,
  conventions: Conventions,
  expected: readonly string[],
): AsyncGenerator<Entry[], void> {
  const given = { ...conventions };
  const survey = new FileSurvey(file, surveyed);
  const isPipe = fileSize(file.path) === null;
  let isSettled = surveyed.numbers.size + surveyed.dates.size === 0;
  for await (const batch of file.batches) {
    if (!isSettled) survey.add(batch, isPipe ? "thorough" : "quick");
    if (!isSettled && survey.isInDoubt(given)) {
      const whole = isPipe ? survey : new FileSurvey(file, surveyed);
      if (!isPipe)
        for await (const other of (await openFile(file.path, { expected })).batches)
          whole.add(other, "thorough");
      Object.assign(conventions, whole.settle(given));
      isSettled = !isPipe;
    }
    yield batch;
  }
}
