import { Driver } from "@millrace/driver/server";
import { createLogger } from "@millrace/shared";
import { formatAddress, parseAddress } from "@millrace/shared/rpc";
import { openStore } from "@millrace/store";
import { threadFiles } from "../files.js";
import type { ProcessFlags, SecurityFlags } from "../flags.js";
import { ensureToken, readTls } from "../security.js";
import { onInterrupt } from "../terminal.js";

interface DriverFlags extends ProcessFlags, SecurityFlags {
  readonly checkpoint: string;
  readonly listen: string;
  readonly taskTimeout: number;
}

export async function driver(flags: DriverFlags): Promise<void> {
  const listen = parseAddress(flags.listen);
  const tls = await readTls(flags);
  const log = createLogger(flags.logLevel);
  const store = await openStore(flags.checkpoint);
  const security = { token: await ensureToken(flags), tls };
  const threads = { file: threadFiles.driver, taskTimeoutMs: flags.taskTimeout, heapBytes: flags.maxHeap };
  const server = await Driver.listen({ store, listen, security, threads, log });
  log.info({ address: formatAddress({ ...listen, port: server.port }), checkpoint: store.description }, "Listening");
  try {
    await Promise.race([server.serve(), new Promise<void>((resolve) => onInterrupt(resolve))]);
  } finally {
    await server.close();
    await store.close();
  }
}
