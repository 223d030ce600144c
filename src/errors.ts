/** A failure that the user can mend. Its message is printed as it is, so it quotes no patient data. */
export class SprimeError extends Error {
  override readonly name: string = "SprimeError";
}

/** A wrong call or configuration: exit status 2. */
export class UsageError extends SprimeError {
  override readonly name: string = "UsageError";
}

/** An unforeseen error's message may quote its input, so only its type and place are safe to show. */
export function describeError(error: unknown): string {
  if (error instanceof SprimeError) return error.message;
  if (!(error instanceof Error)) return "unknown error";
  const { code } = error as NodeJS.ErrnoException;
  const frames = error.stack?.split(error.message || error.name).at(-1) ?? "";
  const place = /^\s+at (.+)$/m.exec(frames)?.[1];
  return [error.name, code, place && `at ${place}`].filter(Boolean).join(" ");
}
