import { execFileSync } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

/** An authority with a server and a client of its own, and a stranger whom it has not signed. */
export function makeCertificates(folder: string) {
  const path = (name: string) => join(folder, name);
  function issue(name: string, ...more: string[]) {
    const request = "req -x509 -nodes -days 2 -newkey ec -pkeyopt ec_paramgen_curve:P-256".split(" ");
    const files = { certFile: path(`${name}.pem`), keyFile: path(`${name}.key`) };
    const outputs = ["-subj", `/CN=${name}`, "-out", files.certFile, "-keyout", files.keyFile];
    execFileSync("openssl", [...request, ...outputs, ...more], { stdio: "pipe" });
    return files;
  }
  const authority = issue("authority");
  const signed = ["-CA", authority.certFile, "-CAkey", authority.keyFile];
  const server = issue("server", ...signed, "-addext", "subjectAltName=IP:127.0.0.1");
  const serverStore = path("server-store.pem");
  writeFileSync(serverStore, readFileSync(server.keyFile, "utf8") + readFileSync(server.certFile, "utf8"));
  return {
    caFile: authority.certFile,
    server,
    serverStore,
    client: issue("client", ...signed),
    stranger: issue("stranger"),
  };
}
