import {
  logVerbosity,
  Server,
  ServerCredentials,
  ServerInterceptingCall,
  setLogVerbosity,
  status,
  type Metadata,
  type ServerInterceptor,
  type StatusObject,
} from "@grpc/grpc-js";
import { limits, messageOf, MillraceError } from "@millrace/shared";
import { formatAddress, type Address } from "./address.js";
import { Application, Health, PROTOCOL_VERSION } from "./contract.js";
import { grantOf } from "./scoped-token.js";
import type { Security, Tls } from "./security.js";
import { toStatus } from "./status.js";
import { bearsToken } from "./token.js";

// By default grpc-js also prints its errors to stderr, which would bypass our log and precede our clearer message.
if (process.env["GRPC_VERBOSITY"] === undefined) setLogVerbosity(logVerbosity.NONE);

const PROBES = new Set(Object.values(Health.service).map(({ path }) => path));
const FOR_APPLICATIONS = new Set(Object.values(Application.service).map(({ path }) => path));

/**
 * Makes a server that checks the token and protocol version of every call, except health probes, before it reads the
 * call's body. A call from an application needs no protocol version, and may have a scoped token, whose scope its
 * handler must check.
 */
export function createServer({ token }: Security): Server {
  const guard: ServerInterceptor = ({ path }, call) =>
    new ServerInterceptingCall(call, {
      start: (proceed) =>
        proceed({
          onReceiveMetadata(metadata, accept) {
            const refusal = PROBES.has(path) ? undefined : refusalOf(path, metadata, token);
            if (refusal) call.sendStatus(refusal);
            else accept(metadata);
          },
        }),
    });
  return new Server({
    interceptors: [guard],
    "grpc.max_receive_message_length": limits.messageBytes,
    "grpc.keepalive_time_ms": 10_000,
    "grpc.keepalive_timeout_ms": 20_000,
  });
}

function refusalOf(path: string, metadata: Metadata, token: string): StatusObject | undefined {
  if (FOR_APPLICATIONS.has(path)) {
    if (grantOf(metadata.get("authorization")[0], token)) return undefined;
    const cure = "Make one for this cluster with `millrace token JOB --can send,read`.";
    return toStatus(new MillraceError("refused", `The token was not accepted. ${cure}`), status.UNAUTHENTICATED);
  }
  if (!bearsToken(metadata.get("authorization")[0], token)) {
    const cure = "Set MILLRACE_TOKEN, or --token-file, to the driver's token.";
    return toStatus(new MillraceError("refused", `The token was not accepted. ${cure}`), status.UNAUTHENTICATED);
  }
  const version = String(metadata.get("millrace-protocol")[0]).slice(0, 20);
  if (version === String(PROTOCOL_VERSION)) return undefined;
  const mismatch = `The caller speaks protocol version ${version}, and the process it called speaks ${PROTOCOL_VERSION}.`;
  return toStatus(new MillraceError("refused", `${mismatch} Run the same release of Millrace everywhere.`));
}

/** Resolves with the port, which the system chooses if the address has port 0. */
export function listen(server: Server, address: Address, { tls }: Security): Promise<number> {
  return new Promise((resolve, reject) => {
    server.bindAsync(formatAddress(address), credentialsOf(tls), (error, port) => {
      if (error) reject(cannotListen(address, error, "--listen"));
      else resolve(port);
    });
  });
}

/** `flag` is the command-line flag that set the address. The message tells the user to change it. */
export function cannotListen(address: Address, error: unknown, flag: string): MillraceError {
  const problem = listenProblem(messageOf(error), flag);
  return new MillraceError("refused", `Cannot listen on ${formatAddress(address)}: ${problem}`);
}

function listenProblem(text: string, flag: string): string {
  if (text.includes("EADDRINUSE")) return `the port is in use. Stop what uses it, or choose another with ${flag}.`;
  if (text.includes("EACCES")) return `this user may not open that port. Choose one above 1023 with ${flag}.`;
  if (text.includes("EADDRNOTAVAIL")) return "this machine has no such address. Use one of its own, or 0.0.0.0.";
  return `${text}. Check ${flag}.`;
}

function credentialsOf(tls: Tls | undefined): ServerCredentials {
  if (!tls) return ServerCredentials.createInsecure();
  if (!tls.identity) throw new MillraceError("usage", "To serve TLS, give --tls-cert and --tls-key.");
  const pair = { cert_chain: tls.identity.cert, private_key: tls.identity.key };
  return ServerCredentials.createSsl(tls.ca ?? null, [pair], tls.mutual);
}
