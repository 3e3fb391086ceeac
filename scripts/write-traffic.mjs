// The traffic of Compose's demo profile: a made-up access log each second, in the folder that the argument names.
import { readdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { demoTraffic } from "./demo-traffic.mjs";

const KEPT_LOGS = 3600;

const folder = process.argv[2];
const logs = demoTraffic(60, 200);
const kept = readdirSync(folder).filter((name) => name.startsWith("access-"));
kept.sort();

let written = 0;
setInterval(() => {
  const name = `access-${Date.now()}.log`;
  // The job passes over hidden files, so it never sees half a log.
  writeFileSync(join(folder, ".draft"), logs[written++ % logs.length]);
  renameSync(join(folder, ".draft"), join(folder, name));
  kept.push(name);
  while (kept.length > KEPT_LOGS) rmSync(join(folder, kept.shift()), { force: true });
}, 1000);
process.on("SIGTERM", () => process.exit());
