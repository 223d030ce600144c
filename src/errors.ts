/** A failure that the user can mend. Its message is printed as it is, so it quotes no patient data. */
export class SprimeError extends Error {
  override readonly name: string = "SprimeError";
}

/** A wrong call or configuration: exit status 2. */
export class UsageError extends SprimeError {
  override readonly name: string = "UsageError";
}

/** V8's own words for an allocation that the system refused. They quote no input. */
const ALLOCATION_FAILED =
  /^(Array buffer allocation failed|WebAssembly\.\w+\(\): .*(memory|allocate)|Failed to allocate)/i;

export const ADDRESS_SPACE_ADVICE =
  "WebAssembly reserves 10 GiB of address space for each thread, and uses little of it. Raise `ulimit -v`, " +
  "or set NODE_OPTIONS=--disable-wasm-trap-handler (Node 20.15 or later)";

/** What to do about an error that comes of too little memory. Null for any other error. */
export function memoryAdvice(error: unknown): string | null {
  if (!(error instanceof Error)) return null;
  const { code } = error as NodeJS.ErrnoException;
  if (code === "ERR_WORKER_OUT_OF_MEMORY")
    return "Out of memory in a thread's heap. Raise --max-old-space-size in NODE_OPTIONS, or shrink the window";
  if (
    code !== "ERR_MEMORY_ALLOCATION_FAILED" &&
    !(error instanceof RangeError && ALLOCATION_FAILED.test(error.message))
  )
    return null;
  return error.message.startsWith("WebAssembly")
    ? `Out of memory or of address space. ${ADDRESS_SPACE_ADVICE}`
    : "Out of memory. Give the process more, raise `ulimit -v` if it is set, or shrink the input or the window";
}

/** An unforeseen error's message may quote its input, so only its type and place are safe to show. */
export function describeError(error: unknown): string {
  if (error instanceof SprimeError) return error.message;
  if (!(error instanceof Error)) return "unknown error";
  const advice = memoryAdvice(error);
  if (advice) return advice;
  const { code } = error as NodeJS.ErrnoException;
  const frames = error.stack?.split(error.message || error.name).at(-1) ?? "";
  const place = /^\s+at (.+)$/m.exec(frames)?.[1];
  return [error.name, code, place && `at ${place}`].filter(Boolean).join(" ");
}
