import type { SavedModel } from "../../model/saved-model.js";
import type { Report } from "../../report/html/page.js";
import { tableReport } from "../../report/report.js";
import { savedSubject } from "../../report/saved-subject.js";
import type { ReportSubject } from "../../report/subject.js";
import { isSmallCount, screenValidation } from "../../report/withhold.js";
import type { TableValidation } from "./results.js";
import type { ScoredTable } from "./scored-table.js";

/** `fileName` is the table's. The report is on the model as it was given, and only names one that was recalibrated. */
export function validationReport(
  scored: ScoredTable,
  results: TableValidation,
  fileName: string,
  recalibrated: SavedModel | null,
): Report {
  const { size, model } = scored;
  const { patients, distinctPatients, comparison, warnings } = results;
  const steps = [
    { words: "In the table", isTotal: true, episodes: size.rows, patients: size.patients },
    { words: "Not scored. It has no usable outcome", episodes: size.rows - patients },
    { words: "Scored", isTotal: true, episodes: patients, patients: distinctPatients },
  ];
  const subject: ReportSubject = {
    ...savedSubject(model),
    source: "new rows",
    validation: screenValidation(results),
    comparison: comparison && !isSmallCount(comparison.events, comparison.patients) ? comparison : null,
    crossValidated: null,
    keyFigures: recalibrated
      ? [{ label: "Recalibrated as", value: recalibrated.id, note: "which is not scored here" }]
      : [],
    // Line numbers are removed, since a line of the table points at one patient.
    warnings: warnings.map((warning) => warning.replace(/ \(first on line \d+\)/, "")),
    population: { conditions: [], steps: steps.filter(({ episodes }) => episodes > 0) },
    dataSource: `It was validated on the table ${fileName}. A model's file does not name the data that it was fitted on.`,
  };
  return tableReport("validate", fileName, subject);
}
