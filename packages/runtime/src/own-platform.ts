import { closeSync, openSync, readSync } from "node:fs";
import type { Platform } from "@millrace/shared";

export function ownPlatform(): Platform {
  const { platform: os, arch: cpu, versions } = process;
  return { os, cpu, libc: os === "linux" ? ownLibc() : "", abi: versions.modules, node: versions.node };
}

/** A program names its dynamic loader near its start. Node's report also tells, and takes far longer to make. */
function ownLibc(): string {
  const start = Buffer.alloc(4096);
  try {
    const file = openSync(process.execPath, "r");
    readSync(file, start);
    closeSync(file);
  } catch {
    // Node was upgraded or removed while this process ran.
    return "glibcVersionRuntime" in (process.report.getReport() as { header: object }).header ? "glibc" : "musl";
  }
  return start.includes("ld-musl-") ? "musl" : "glibc";
}
