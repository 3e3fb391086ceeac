import { serveHttp, type HttpAddress } from "@millrace/runtime/http";
import type { Readiness, Security } from "@millrace/runtime/rpc";
import type { Logger } from "@millrace/runtime";
import type { Monitor } from "../monitoring/monitor.js";
import { Passes } from "./passes.js";

export interface DashboardOptions {
  readonly address: HttpAddress;
  /** The folder with the dashboard's built files. */
  readonly folder: URL;
  /** A second token that is accepted here, in addition to the driver's own. */
  readonly otherToken?: string;
}

export interface Dashboard {
  /** Returns a link that signs a browser in, and that is valid for `lifetimeMs`. */
  link(lifetimeMs?: number): string;
  close(): void;
}

const LINK_MS = 15 * 60_000;

/** Opens the driver's HTTP port. The code for the pages and the metrics is loaded at the first request for them. */
export async function openDashboard(
  { address, folder, otherToken }: DashboardOptions,
  driver: { security: Security; log: Logger; monitor: Monitor; whyNotReady: Readiness },
): Promise<Dashboard> {
  const { security, log, monitor, whyNotReady } = driver;
  const passes = new Passes(security.token);
  const tokens = otherToken ? [security.token, otherToken] : [security.token];
  const server = await serveHttp({
    ...{ address, tls: security.tls, log, whyNotReady },
    loadSite: async () => (await import("./site.js")).driverSite({ tokens, passes, folder, monitor }),
  });
  return {
    link: (lifetimeMs = LINK_MS) => `${server.origin}/login?pass=${passes.issue("link", lifetimeMs)}`,
    close: () => server.close(),
  };
}
