import { once } from "node:events";
import { createServer, type IncomingMessage, type RequestListener, type Server, type ServerResponse } from "node:http";
import type { AddressInfo } from "node:net";
import type { TLSSocket } from "node:tls";
import { codeOf, limits, PROBE_PATHS, toFault } from "@millrace/shared";
import type { Logger } from "../log.js";
import { cannotListen, formatAddress, isWildcard, type Address, type Readiness, type Tls } from "../rpc/index.js";
import { reply } from "./reply.js";

export interface HttpAddress extends Address {
  /** Whether to fall back to any free port if this one is taken. That is so when the user did not choose the port. */
  readonly anyPort: boolean;
}

/** Handles every request except the health probes. It must check the token itself. */
export type Site = (request: IncomingMessage, response: ServerResponse, url: URL) => Promise<void>;

export interface HttpOptions {
  readonly address: HttpAddress;
  readonly tls: Tls | undefined;
  readonly log: Logger;
  readonly whyNotReady: Readiness;
  /** Called at the first request that is not a probe, so that a process which gets none never loads that code. */
  loadSite(): Promise<Site>;
}

export interface HttpServer {
  /** Such as `http://127.0.0.1:7180`. A server on every interface is named by the loopback one. */
  readonly origin: string;
  close(): void;
}

/** Serves `/healthz` and `/readyz` to anyone, and leaves the rest to the site. */
export async function serveHttp(options: HttpOptions): Promise<HttpServer> {
  const { address, tls, log } = options;
  let site: Promise<Site> | undefined;
  const answer = async (request: IncomingMessage, response: ServerResponse): Promise<void> => {
    const target = `http://host${request.url}`;
    if (!request.url?.startsWith("/") || !URL.canParse(target)) return reply(response, 400, "That is not a path.\n");
    const url = new URL(target);
    if (url.pathname === PROBE_PATHS.alive) return reply(response, 200, "ok\n");
    if (url.pathname === PROBE_PATHS.ready) {
      const problem = options.whyNotReady();
      return reply(response, problem === undefined ? 200 : 503, `${problem ?? "ok"}\n`);
    }
    if (tls?.mutual && !(request.socket as TLSSocket).authorized)
      return reply(response, 403, "This needs a client certificate from the authority in --tls-ca.\n");
    await (
      await (site ??= options.loadSite())
    )(request, response, url);
  };
  const server = await create(tls, (request, response) => {
    answer(request, response).catch((error: unknown) => {
      // A client that disconnects in the middle of a request is not worth a warning.
      if (codeOf(error) !== "ECONNRESET") log.warn(`An HTTP request failed. ${toFault(error).message}`);
      if (!response.headersSent) reply(response, 500, "The request failed. The process's log says why.\n");
    });
  });
  // A client that asks before it sends a body, as curl does, is not invited to send one that no route would take.
  server.on("checkContinue", (request, response) => {
    if (!(Number(request.headers["content-length"]) > limits.sendBytes)) response.writeContinue();
    server.emit("request", request, response);
  });
  await listen(server, address);
  const { port } = server.address() as AddressInfo;
  const host = isWildcard(address.host) ? "127.0.0.1" : address.host;
  return {
    origin: `${tls ? "https" : "http"}://${formatAddress({ host, port })}`,
    close: () => server.close().closeAllConnections(),
  };
}

async function create(tls: Tls | undefined, listener: RequestListener): Promise<Server> {
  if (!tls) return createServer(listener);
  // Health probes, such as those of Kubernetes, have no client certificate. So the handshake accepts every client, and
  // `answer` refuses the other routes to those without one.
  const options = { ...tls.identity, ca: tls.ca, requestCert: tls.mutual, rejectUnauthorized: false };
  return (await import("node:https")).createServer(options, listener);
}

async function listen(server: Server, address: HttpAddress): Promise<void> {
  try {
    await once(server.listen(address.port, address.host), "listening");
  } catch (error) {
    if (address.anyPort && codeOf(error) === "EADDRINUSE")
      return listen(server, { ...address, port: 0, anyPort: false });
    throw cannotListen(address, error, "--ui");
  }
}
