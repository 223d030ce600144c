import { destination, type Logger, pino, stdTimeFunctions } from "pino";
import type { Config } from "../config/schema.js";
import { describeError } from "../errors.js";

export type { Logger };

/** Logs JSON lines to standard error, synchronously so that the last lines before an exit are kept. */
export function createLogger(level: Config["logLevel"]): Logger {
  return pino(
    {
      level,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: withoutInput, error: withoutInput },
      hooks: {
        // Given an error and no message, pino would log the error's own, which may quote a patient.
        logMethod(args, write): void {
          const [first, message] = args;
          const error = first instanceof Error ? first : (first as { err?: unknown } | null)?.err;
          if (error && message === undefined) write.call(this, first, withoutInput(error));
          else write.apply(this, args);
        },
      },
    },
    destination({ dest: 2, sync: true }),
  );
}

function withoutInput(error: unknown): string {
  return typeof error === "string" ? error : describeError(error);
}
