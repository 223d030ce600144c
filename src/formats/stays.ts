import type { SourceConfig } from "../config/sections/source-schema.js";
import { foldText } from "./names.js";

/** A column of whole numbers with gaps is often saved as `1.0`. */
const classKey = (name: unknown): string => foldText(String(name)).replace(/^(\d+)\.0$/, "$1");

/** Whether the source's `stays` lists a visit's class under any of these names, in any letter case. */
export function isListedStay({ stays = [] }: SourceConfig, ...names: readonly unknown[]): boolean {
  const keys =
    stays.length === 0 ? [] : names.filter((name) => name !== undefined && name !== null).map(classKey);
  return stays.some((listed) => keys.includes(classKey(listed)));
}
