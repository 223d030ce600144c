import { execSync } from "node:child_process";
import { chmodSync } from "node:fs";

const run = (command) => execSync(command, { stdio: ["ignore", 2, 2] });

await import("./build-kernel.mjs");
run("tsc");
run("node scripts/bundle-page.mjs");
await import("./build-distributions.mjs");
await import("./bundle-fit.mjs");
chmodSync("dist/cli/main.js", 0o755);
