import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";

const root = new URL("../../", import.meta.url);
const read = (path) => readFileSync(new URL(path, root), "utf8");
const IMPORT = /\b(?:import|export)\b[\w\s{},*$]*\bfrom ?"((?:@[\w.-]+\/)?\w[\w.-]*)[/"]/gm;

test("the built files import only packages that are installed with sprime", () => {
  const { dependencies } = JSON.parse(read("package.json"));
  // The page's modules reach a browser only as one bundle.
  const built = readdirSync(new URL("dist", root), { recursive: true }).filter((name) =>
    /^(?!observe.page.).*\.js$/.test(name),
  );
  const imported = new Set(
    built.flatMap((name) => [...read(`dist/${name}`).matchAll(IMPORT)].map((at) => at[1])),
  );
  expect(imported).toContain("commander");
  expect([...imported].filter((name) => !(name in dependencies))).toEqual([]);
});
