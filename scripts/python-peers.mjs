// Gives the tests a Python of their own, with the peers that test/requirements.txt pins.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync, writeFileSync } from "node:fs";

const FOLDER = ".cache/python";
const INSTALLED = `${FOLDER}/installed.txt`;
const REQUIREMENTS = "test/requirements.txt";
const python = process.platform === "win32" ? `${FOLDER}/Scripts/python.exe` : `${FOLDER}/bin/python`;

const succeeds = (command, ...args) => spawnSync(command, args, { stdio: ["ignore", 2, 2] }).status === 0;

function install(wanted) {
  rmSync(FOLDER, { recursive: true, force: true });
  console.error(`Installing the tests' Python peers into ${FOLDER}`);
  const isMade = ["python3", "python"].some((command) => succeeds(command, "-m", "venv", FOLDER));
  if (
    isMade &&
    succeeds(python, "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "-r", REQUIREMENTS)
  ) {
    writeFileSync(INSTALLED, wanted);
    return;
  }
  // Half an environment would make tests fail that should skip.
  rmSync(FOLDER, { recursive: true, force: true });
  console.error("That needs Python 3.11 or later with its venv module. The tests that use Python will skip.");
}

const wanted = readFileSync(REQUIREMENTS, "utf8");
const isCurrent = existsSync(python) && existsSync(INSTALLED) && readFileSync(INSTALLED, "utf8") === wanted;
if (!process.env.SPRIME_PYTHON && !isCurrent) install(wanted);
