import { fileSize } from "../../files/bytes.js";
import { openFile } from "../../files/open-file.js";
import { FileSurvey, type SurveyedColumns } from "../../files/survey.js";
import type { Conventions } from "../../formats/conventions.js";
import type { OpenSample } from "./open-sample.js";

const UNKNOWN: Conventions = { decimal: undefined, dateOrder: undefined };

/**
 * Finds the decimal mark and date order that a sample's values need. The draft must state them, since on
 * Kafka there is no file to show them. If the dates fit both orders, `dmy` is returned, as either gives the
 * sample's span well enough.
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
