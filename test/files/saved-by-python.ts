import { scratchFolder } from "../support/cli.js";
import { python } from "../support/python.js";

/** Runs a script in a new folder, and gives the path of a file that it wrote there. */
export function savedByPython(script: string, args: string[] = []) {
  const folder = scratchFolder();
  python(`import os, sys\nos.chdir(sys.argv.pop())\n${script}\nprint(0)`, [...args, folder]);
  return (name: string) => `${folder}/${name}`;
}
