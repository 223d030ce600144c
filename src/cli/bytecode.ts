import { statSync } from "node:fs";

/** V8 checks only its own version number, which many builds of Node share, and crashes on another one's bytecode. */
function buildOfNode(): Buffer {
  const { versions, platform, arch, execPath } = process;
  return Buffer.from(`${JSON.stringify([versions, platform, arch, statSync(execPath).size])}\n`);
}

export function stampBytecode(bytecode: Buffer): Buffer {
  return Buffer.concat([buildOfNode(), bytecode]);
}

/** The bytecode, if this very build of Node stamped it. */
export function ownBytecode(stamped: Buffer): Buffer | undefined {
  const stamp = buildOfNode();
  return stamp.equals(stamped.subarray(0, stamp.length)) ? stamped.subarray(stamp.length) : undefined;
}
