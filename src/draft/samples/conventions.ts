import { fileSize } from "../../files/bytes.js";
import { openFile } from "../../files/open-file.js";
import { FileSurvey, type SurveyedColumns } from "../../files/survey.js";
import type { Conventions } from "../../formats/conventions.js";
import type { OpenSample } from "./open-sample.js";

const UNKNOWN: Conventions = { decimal: undefined, dateOrder: undefined };

/**
 * On Kafka no file settles a decimal mark or a date order, so the draft states those that values need.
 * Where the dates leave their order open, either gives the sample's span well enough.
 */
export async function detectConventions(
  { file, head }: OpenSample,
  surveyed: SurveyedColumns | null,
): Promise<{ conventions: Conventions; isOrderOpen: boolean }> {
  const spellings = new FileSurvey(file, surveyed);
  spellings.add(head, "thorough");
  const isInDoubt = spellings.isInDoubt(UNKNOWN) || spellings.settle(UNKNOWN).decimal === "comma";
  if (isInDoubt && fileSize(file.path) !== null) {
    for await (const batch of (await openFile(file.path)).batches) spellings.add(batch, "thorough");
  }
  const { decimal, dateOrder } = spellings.settle(UNKNOWN);
  const needsMark = decimal === "comma" || spellings.isInDoubt({ decimal: undefined, dateOrder: "dmy" });
  const isOrderOpen = spellings.isInDoubt({ decimal: "point", dateOrder });
  return {
    conventions: { decimal: needsMark ? decimal : undefined, dateOrder: isOrderOpen ? "dmy" : dateOrder },
    isOrderOpen,
  };
}
