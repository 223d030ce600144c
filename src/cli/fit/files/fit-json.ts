import type { TableFit } from "../../../library/fit-design.js";
import type { CheckedOptions } from "../../../library/fit-options.js";
import { inTableOrder, referencesOf } from "../../../tables/design.js";

/** What a reader needs to run a fit again. */
export interface Provenance {
  readonly version: string;
  readonly file: string;
  readonly options: CheckedOptions & { readonly decimal?: string | undefined };
}

export function fitJson({ design, summary }: TableFit, { version, file, options }: Provenance): string {
  const { refit: _, ...results } = summary;
  const record = {
    version,
    file,
    options: { ...options, family: summary.family },
    seed: options.seed,
    event: design.outcome.event?.value ?? null,
    references: referencesOf(design),
    covariates: inTableOrder(design.covariates).map(({ name, kind, unit, isLog }) => ({
      name,
      kind,
      unit,
      log: isLog,
    })),
    leftOut: design.leftOut,
    ...results,
  };
  return `${JSON.stringify(record, null, 2)}\n`;
}
