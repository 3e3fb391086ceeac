import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { connect, type AddressInfo, type Socket } from "node:net";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { createServer } from "node:tls";
import { onTestFinished } from "vitest";

export interface Certificate {
  /** The certificate is its own authority, and this is its file. */
  readonly path: string;
  readonly cert: string;
  readonly key: string;
}

/** `names` is such as `DNS:localhost,IP:127.0.0.1`. */
export function useCertificate(names: string): Certificate {
  const folder = mkdtempSync(join(tmpdir(), "millrace-tls-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const [path, key] = [join(folder, "cert.pem"), join(folder, "key.pem")];
  const request = "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1";
  const subject = ["-subj", `/CN=${basename(folder)}`, "-addext", `subjectAltName=${names}`];
  execFileSync("openssl", [...request.split(" "), ...subject, "-keyout", key, "-out", path], { stdio: "ignore" });
  return { path, cert: readFileSync(path, "utf8"), key: readFileSync(key, "utf8") };
}

/**
 * A TLS server in front of a plain one, as hosted services have. `names` collects the server name of each handshake, with
 * `false` for none. Without a `target` port it hangs up after the handshake.
 */
export async function useTlsFront({ cert, key }: Certificate, target?: number) {
  const names = new Set<string | false | null>();
  const sockets: Socket[] = [];
  // This sees the name even if the client then rejects the certificate.
  const SNICallback = (name: string, done: (error: null) => void) => (names.add(name), done(null));
  const server = createServer({ cert, key, ALPNProtocols: ["h2"], SNICallback }, (socket) => {
    names.add(socket.servername);
    if (target === undefined) return void socket.destroy();
    const behind = connect(target, "127.0.0.1");
    for (const end of [socket, behind]) sockets.push(end.on("error", () => {}));
    socket.pipe(behind).pipe(socket);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => {
    server.close();
    for (const socket of sockets) socket.destroy();
  });
  return { port: (server.address() as AddressInfo).port, names };
}
