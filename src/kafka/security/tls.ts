import { existsSync, readFileSync } from "node:fs";
import * as tls from "node:tls";
import { UsageError } from "../../errors.js";

export interface TlsFiles {
  readonly caFile?: string | undefined;
  readonly certFile?: string | undefined;
  readonly keyFile?: string | undefined;
}

/** Where Debian and Alpine, Red Hat, SUSE and macOS keep their authorities. */
const SYSTEM_BUNDLES = [
  "/etc/ssl/certs/ca-certificates.crt",
  "/etc/pki/tls/certs/ca-bundle.crt",
  "/etc/ssl/ca-bundle.pem",
  "/etc/ssl/cert.pem",
];

/** TLS settings that follow their files, so that a renewed certificate needs no restart. */
export class TlsSettings {
  private contents = "";
  private context: tls.SecureContext | undefined;

  /** `where` is the configuration key that holds the files. */
  constructor(
    private readonly files: TlsFiles,
    private readonly where: string,
  ) {
    this.load();
  }

  current(): tls.SecureContext {
    try {
      this.load();
    } catch {
      // Halfway through a renewal the files do not match, and the last pair still serves.
    }
    return this.context!;
  }

  private load(): void {
    const { where } = this;
    const [ca, cert, key] = [this.read("caFile"), this.read("certFile"), this.read("keyFile")];
    const contents = [ca, cert, key].join();
    if (contents === this.contents) return;
    if (!cert !== !key) throw new UsageError(`${where} needs both certFile and keyFile, or neither`);
    try {
      this.context = tls.createSecureContext({ ca: ca ?? systemAuthorities(), cert, key });
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new UsageError(
        `${where}: certFile and keyFile are not a certificate and its unencrypted key (${code})`,
      );
    }
    this.contents = contents;
  }

  private read(key: keyof TlsFiles): string | undefined {
    const path = this.files[key];
    try {
      return path === undefined ? undefined : readFileSync(path, "utf8");
    } catch (error) {
      throw new UsageError(
        `Cannot read ${this.where}.${key}, ${path}: ${(error as NodeJS.ErrnoException).code}`,
      );
    }
  }
}

/**
 * Node's certificate authorities and the system's. By itself Node trusts only its built-in list, which lacks
 * a hospital's own authority.
 */
function systemAuthorities(): string[] {
  const { SSL_CERT_FILE, NODE_EXTRA_CA_CERTS } = process.env;
  const bundles = [SSL_CERT_FILE ?? SYSTEM_BUNDLES.find(existsSync), NODE_EXTRA_CA_CERTS];
  // From Node 22.15, this also reaches the stores of Windows and macOS.
  const { getCACertificates } = tls as { getCACertificates?(kind: "system"): string[] };
  return [
    ...tls.rootCertificates,
    ...(getCACertificates?.("system") ?? []),
    ...bundles.flatMap((path) => (path && existsSync(path) ? readFileSync(path, "utf8") : [])),
  ];
}
