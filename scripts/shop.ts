// `npm run shop`: the shop example, with a database and a checkpoint that last as long as it runs.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { startPostgres } from "../tests/support/postgres-server.js";

const database = await startPostgres();
const folder = mkdtempSync(join(tmpdir(), "millrace-shop-"));
try {
  const server = spawn(
    process.execPath,
    ["--import", import.meta.resolve("tsx"), join(import.meta.dirname, "../examples/shop/server.ts")],
    { cwd: folder, stdio: "inherit", env: { ...process.env, DATABASE_URL: database.url, MILLRACE_DRIVER: "" } },
  );
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.on(signal, () => server.kill(signal));
  const [code] = (await once(server, "exit")) as [number | null];
  process.exitCode = code ?? 0;
} finally {
  await database.stop();
  rmSync(folder, { recursive: true, force: true });
}
