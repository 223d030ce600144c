import { readFileSync } from "node:fs";
import { createSecureContext, type SecureContextOptions } from "node:tls";
import { UsageError } from "../errors.js";

interface TlsFiles {
  readonly caFile?: string | undefined;
  readonly certFile?: string | undefined;
  readonly keyFile?: string | undefined;
}

/** `where` is the configuration key that holds the files. */
export function readTlsFiles(files: TlsFiles, where: string): SecureContextOptions {
  const read = (key: keyof TlsFiles): Buffer | undefined => {
    const path = files[key];
    try {
      return path === undefined ? undefined : readFileSync(path);
    } catch (error) {
      throw new UsageError(`Cannot read ${where}.${key}, ${path}: ${(error as NodeJS.ErrnoException).code}`);
    }
  };
  const options = { ca: read("caFile"), cert: read("certFile"), key: read("keyFile") };
  if (!options.cert !== !options.key)
    throw new UsageError(`${where} needs both certFile and keyFile, or neither`);
  try {
    createSecureContext(options);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    throw new UsageError(
      `${where}: certFile and keyFile are not a certificate and its unencrypted key (${code})`,
    );
  }
  return options;
}
