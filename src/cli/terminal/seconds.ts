import { InvalidArgumentError } from "commander";

/** Reads the value of a flag that is a time in seconds. */
export function toSeconds(text: string): number {
  if (Number(text) > 0) return Number(text);
  throw new InvalidArgumentError("Expected a number of seconds above 0.");
}
