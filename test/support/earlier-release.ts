import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** The commit of each earlier release, by the stored format that it writes. */
export const RELEASES = { 1: "ab19233", 2: "b054a53" };

export const hasReleases = () =>
  Object.values(RELEASES).every(
    (commit) => spawnSync("git", ["cat-file", "-e", commit], { cwd: ROOT }).status === 0,
  );

/** Builds a commit of this repository once, with its own dependencies, and returns its command's entry point. */
export function builtRelease(commit: string) {
  const folder = join(ROOT, ".cache/releases", commit);
  const stamp = join(folder, "built");
  if (!existsSync(stamp)) {
    rmSync(folder, { recursive: true, force: true });
    mkdirSync(folder, { recursive: true });
    const input = execFileSync("git", ["archive", commit], { cwd: ROOT, maxBuffer: 1 << 28 });
    execFileSync("tar", ["-x", "-C", folder], { input });
    execFileSync("npm", ["ci", "--ignore-scripts", "--include=dev"], { cwd: folder });
    execFileSync("npm", ["run", "--silent", "build"], { cwd: folder });
    writeFileSync(stamp, "");
  }
  return join(folder, "dist/cli/main.js");
}
