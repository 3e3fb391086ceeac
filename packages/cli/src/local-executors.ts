import { spawn, type ChildProcess } from "node:child_process";
import { fileURLToPath } from "node:url";
import { MillraceError } from "@millrace/shared";
import { cliFile } from "./files.js";

/** An executor that keeps dying is not helped by starting it again. */
const RESTARTS = 10;
const EXIT_MS = 3000;

/** The executor processes of `millrace run`. Each ends by itself when this process does, however that happens. */
export class LocalExecutors {
  /** Rejects if they cannot be kept running. */
  readonly failed: Promise<never>;
  private fail!: (error: Error) => void;
  private readonly children = new Map<ChildProcess, Promise<unknown>>();
  private restarts = 0;
  private closing = false;

  constructor(
    count: number,
    private readonly flags: readonly string[],
    private readonly token: string,
  ) {
    this.failed = new Promise((_, reject) => (this.fail = reject));
    this.failed.catch(() => {});
    for (let started = 0; started < count; started++) this.start();
  }

  async close(): Promise<void> {
    this.closing = true;
    for (const child of this.children.keys()) if (child.connected) child.disconnect();
    const impatience = setTimeout(() => this.children.forEach((_, child) => child.kill("SIGKILL")), EXIT_MS);
    await Promise.all(this.children.values());
    clearTimeout(impatience);
  }

  private start(): void {
    // These variables were meant for a real cluster, and would keep a child from reaching this driver.
    const inherited = Object.entries(process.env).filter(([name]) => !/^MILLRACE_(TLS|ADVERTISE|UI$)/.test(name));
    const child = spawn(process.execPath, [...process.execArgv, fileURLToPath(cliFile), "executor", ...this.flags], {
      env: { ...Object.fromEntries(inherited), MILLRACE_TOKEN: this.token },
      stdio: ["ignore", "inherit", "inherit", "ipc"],
      // In a group of its own it does not get the terminal's Ctrl-C, and so is there for the last batch.
      detached: true,
    });
    const exited = new Promise((resolve) => child.once("exit", resolve).once("error", resolve));
    this.children.set(child, exited);
    void exited.then(() => {
      this.children.delete(child);
      if (this.closing) return;
      if (++this.restarts <= RESTARTS) return this.start();
      this.fail(
        new MillraceError(
          "unavailable",
          "The executors keep ending. See the messages above, and check that memory suffices.",
        ),
      );
    });
  }
}
