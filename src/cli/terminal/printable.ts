/** Replaces control characters and bidirectional overrides, so that a name from a table cannot affect the terminal. */
export const printable = (text: string): string => text.replace(/[\p{Cc}\u202a-\u202e\u2066-\u2069]+/gu, " ");

/** Prints notes and warnings on standard error. */
export function tell(lines: readonly string[]): void {
  for (const line of lines) process.stderr.write(`${printable(line)}\n`);
}
