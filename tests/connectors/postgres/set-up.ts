import { ensureSystemPackages } from "../../../scripts/workspace/system-packages.mjs";

export default async function setUp(): Promise<void> {
  // Debian puts PgBouncer where only root's PATH finds it.
  process.env["PATH"] += ":/usr/sbin";
  await ensureSystemPackages(["postgres", "pgbouncer"]);
}
