import { setTimeout } from "node:timers/promises";
import { startExecutor } from "@millrace/executor/server";
import { createLogger } from "@millrace/runtime";
import { parseAddress } from "@millrace/runtime/rpc";
import type { CommandSpec } from "../command.js";
import { parseDrivers } from "../control-client.js";
import { threadFiles } from "../files.js";
import {
  cacheFlag,
  driverFlag,
  flag,
  parseDuration,
  processFlags,
  securityFlags,
  stateMemoryFlag,
  type ClientFlags,
  type ProcessFlags,
} from "../flags.js";
import { driverOfParent } from "../local-executors.js";
import { findToken, readTls } from "../security.js";
import { setCacheFolder } from "../shipping/file-cache.js";
import { onInterrupt } from "../terminal.js";
import { uiAddress, uiFlag, type UiFlags } from "../ui.js";

export const command: CommandSpec = {
  examples: ["executor", "executor --driver driver-1:7177,driver-2:7177 --listen 0.0.0.0:7178"],
  flags: () => [
    driverFlag(),
    flag("--listen <host:port>", "where other executors connect; port 0 takes a free one").default("127.0.0.1:0"),
    flag("--advertise <host:port>", "what other executors dial, if not the address that it listens on"),
    uiFlag("where to serve /healthz, /readyz and /metrics (default: off)"),
    flag("--connect-timeout <duration>", "how long to look for a driver at start")
      .argParser(parseDuration)
      .default(15_000, "15s"),
    stateMemoryFlag(),
    cacheFlag(),
    ...processFlags("info"),
    ...securityFlags("server"),
  ],
  action: executor,
};

interface ExecutorFlags extends ProcessFlags, ClientFlags, UiFlags {
  readonly listen: string;
  readonly advertise?: string;
  readonly maxStateMemory: number;
  readonly connectTimeout: number;
  readonly cacheDir?: string;
}

const TOKEN_POLL_MS = 100;

async function executor(flags: ExecutorFlags): Promise<void> {
  setCacheFolder(flags.cacheDir);
  const addresses = {
    drivers: parseDrivers((await driverOfParent()) ?? flags.driver),
    listen: parseAddress(flags.listen),
    advertise: flags.advertise === undefined ? undefined : parseAddress(flags.advertise),
    http: uiAddress(flags, false),
  };
  const tls = await readTls(flags);
  const giveUpAt = performance.now() + flags.connectTimeout;
  // A driver that starts at the same moment may not have made the token file yet.
  let token = await findToken(flags);
  for (; token === undefined && performance.now() < giveUpAt; token = await findToken(flags))
    await setTimeout(TOKEN_POLL_MS);

  const running = await startExecutor({
    ...addresses,
    security: { token: token ?? "none", tls },
    connectTimeoutMs: giveUpAt - performance.now(),
    threadFile: threadFiles.executor,
    heapBytes: flags.maxHeap,
    stateBudgetBytes: flags.maxStateMemory,
    log: createLogger(flags.logLevel),
  });
  onInterrupt(() => running.leave());
  // Under `millrace run`, the channel to the parent closes when the parent ends.
  process.once("disconnect", () => running.abort());
  if (process.send && !process.connected) running.abort();
  await running.ended;
}
