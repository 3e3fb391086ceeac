import { Driver, type DriverOptions } from "@millrace/driver/server";
import { createLogger } from "@millrace/runtime";
import { formatAddress, parseAddress } from "@millrace/runtime/rpc";
import { openStore } from "@millrace/store";
import { inspectJob } from "../bundle/inspect-job.js";
import type { CommandSpec } from "../command.js";
import { dashboardFolder, threadFiles } from "../files.js";
import {
  cacheFlag,
  checkpointFlag,
  DEFAULT_DRIVER,
  flag,
  processFlags,
  securityFlags,
  taskTimeoutFlag,
  type ProcessFlags,
  type SecurityFlags,
} from "../flags.js";
import { ensureToken, readTls } from "../security.js";
import { FileCache, setCacheFolder } from "../shipping/file-cache.js";
import { onInterrupt } from "../terminal.js";
import { DEFAULT_UI, uiAddress, uiFlag, type UiFlags } from "../ui.js";

export const command: CommandSpec = {
  examples: ["driver --checkpoint ./state", "driver --checkpoint redis://127.0.0.1:6379 --listen 0.0.0.0:7177"],
  flags: () => [
    checkpointFlag().makeOptionMandatory(),
    flag("--listen <host:port>", "where executors and clients connect").default(DEFAULT_DRIVER),
    uiFlag(`where to serve the dashboard, probes and metrics, or "off" (default: ${DEFAULT_UI}, or a free port)`),
    taskTimeoutFlag(),
    cacheFlag(),
    ...processFlags("info"),
    ...securityFlags("server"),
  ],
  action: driver,
};

interface DriverFlags extends ProcessFlags, SecurityFlags, UiFlags {
  readonly checkpoint: string;
  readonly listen: string;
  readonly taskTimeout: number;
  readonly cacheDir?: string;
}

async function driver(flags: DriverFlags): Promise<void> {
  const listen = parseAddress(flags.listen);
  const address = uiAddress(flags, true);
  const dashboard = address && { address, folder: dashboardFolder };
  const tls = await readTls(flags);
  const log = createLogger(flags.logLevel);
  const store = await openStore(flags.checkpoint);
  const security = { token: await ensureToken(flags), tls };
  const threads = { file: threadFiles.driver, taskTimeoutMs: flags.taskTimeout, heapBytes: flags.maxHeap };
  setCacheFolder(flags.cacheDir);
  const intake: DriverOptions["intake"] = {
    cache: new FileCache(),
    nameOf: (bundle, settings) => inspectJob({ bundle, ...settings }, threads),
  };
  const server = await Driver.listen({ store, listen, security, threads, log, dashboard, intake });
  log.info({ address: formatAddress({ ...listen, port: server.port }), checkpoint: store.description }, "Listening");
  if (server.dashboard)
    log.info({ url: server.dashboard.link() }, "Serving the dashboard. For a later link, run `millrace dashboard`");
  try {
    await Promise.race([server.serve(), new Promise<void>((resolve) => onInterrupt(resolve))]);
  } finally {
    await server.close();
    await store.close();
  }
}
