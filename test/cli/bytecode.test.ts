import { afterEach, expect, test, vi } from "vitest";
import { ownBytecode, stampBytecode } from "../../src/cli/bytecode.js";

const BYTECODE = Buffer.from([0xde, 0xc0, 0x0a, 0x00]);

afterEach(() => vi.restoreAllMocks());

test("the Node that made bytecode gets it back", () => {
  expect(ownBytecode(stampBytecode(BYTECODE))).toEqual(BYTECODE);
});

test("another Node with the same version of V8 gets none", () => {
  const stamped = stampBytecode(BYTECODE);
  vi.spyOn(process, "versions", "get").mockReturnValue({ ...process.versions, node: "20.0.0" });
  expect(ownBytecode(stamped)).toBeUndefined();
});
