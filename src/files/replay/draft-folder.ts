import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { join } from "node:path";
import { SprimeError } from "../../errors.js";

const PREFIX = ".sprime-";
const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;
const CAUSES: Readonly<Record<string, string>> = {
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "a file has reached the largest size allowed",
  EACCES: "permission denied",
  EROFS: "it is read-only",
};

const remove = (path: string): void => rmSync(path, { recursive: true, force: true, maxRetries: 3 });

/** Runs `write` on a new hidden folder, which holds patient data and so is removed afterwards, also on a signal. */
export async function withDraftFolder(
  parent: string,
  write: (draft: string) => Promise<void>,
): Promise<void> {
  let draft: string | undefined;
  const cleanUp = (): void => {
    if (draft) remove(draft);
    for (const signal of SIGNALS) process.off(signal, onSignal);
  };
  const onSignal = (signal: NodeJS.Signals): void => {
    cleanUp();
    process.kill(process.pid, signal);
  };
  for (const signal of SIGNALS) process.on(signal, onSignal);
  try {
    draft = mkdtempSync(join(parent, PREFIX));
    await write(draft);
  } finally {
    cleanUp();
  }
}

/** Removes the draft folders that killed replays have left behind. */
export function removeAbandonedDrafts(parent: string): void {
  for (const entry of readdirSync(parent, { withFileTypes: true })) {
    if (entry.isDirectory() && /^\.sprime-\w{6}$/.test(entry.name)) remove(join(parent, entry.name));
  }
}

/** Turns a file system error into a message for the user. Any other error is returned as it is. */
export function writeFailure(folder: string, error: unknown): unknown {
  const { syscall, code = "" } = error as NodeJS.ErrnoException;
  if (!syscall) return error;
  const cause = CAUSES[code] ? `: ${CAUSES[code]} (${code})` : ` (${code})`;
  return new SprimeError(
    `Cannot write to the folder ${folder}${cause}. Any earlier results there stand as they were`,
  );
}
