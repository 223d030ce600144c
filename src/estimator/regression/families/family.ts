import type { ModelOptions } from "../../types.js";
import type { WindowRows } from "../../window/rows.js";
import type { Regressor } from "../regression.js";

/** One kind of outcome. */
export interface ModelFamily {
  /** Throws a `SprimeError` if the window's outcomes allow no model. */
  check?(window: WindowRows): void;
  start(options: ModelOptions): Regressor;
}
