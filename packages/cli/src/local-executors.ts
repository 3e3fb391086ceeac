import { spawn, type ChildProcess } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { MillraceError } from "@millrace/shared";
import { cliFile } from "./files.js";
import { say } from "./terminal.js";

/** The run gives up once its executors have crashed this often each, on average. Kills from outside do not count. */
const CRASHES_EACH = 10;
/** The signals by which a person or the kernel ends a process. If it is the job's fault, the driver finds that out. */
const OUTSIDE_SIGNALS = ["SIGKILL", "SIGTERM", "SIGINT", "SIGHUP"];
const EXIT_MS = 3000;

/** Set for a child process, to tell it that the driver's address will arrive as an IPC message. */
const CHILD_VARIABLE = "MILLRACE_RUN_CHILD";

/** In a child of `millrace run`, waits for the address of its driver. */
export async function driverOfParent(): Promise<string | undefined> {
  if (process.env[CHILD_VARIABLE] === undefined || !process.send) return undefined;
  delete process.env[CHILD_VARIABLE];
  const orphaned = (): never => process.exit(0);
  if (!process.connected) orphaned();
  process.once("disconnect", orphaned);
  const [driver] = (await once(process, "message")) as [string];
  process.off("disconnect", orphaned);
  return driver;
}

/**
 * The executor processes of `millrace run`. They are started before the driver, so that all load at the same time. Each
 * exits by itself when this process ends, even if this one is killed.
 */
export class LocalExecutors {
  /** Rejects if they cannot be kept running. */
  readonly failed: Promise<never>;
  private fail!: (error: Error) => void;
  private readonly children = new Map<ChildProcess, Promise<unknown>>();
  private crashes = 0;
  private closing = false;
  private driver: string | undefined;

  constructor(
    private readonly count: number,
    private readonly flags: readonly string[],
    private readonly token: string,
  ) {
    this.failed = new Promise((_, reject) => (this.fail = reject));
    this.failed.catch(() => {});
    for (let started = 0; started < count; started++) this.start();
  }

  join(driver: string): void {
    this.driver = driver;
    for (const child of this.children.keys()) this.sendDriverAddress(child);
  }

  async close(): Promise<void> {
    this.closing = true;
    for (const child of this.children.keys()) if (child.connected) child.disconnect();
    const graceMs = this.driver === undefined ? 0 : EXIT_MS;
    const killTimer = setTimeout(() => this.children.forEach((_, child) => child.kill("SIGKILL")), graceMs);
    await Promise.all(this.children.values());
    clearTimeout(killTimer);
  }

  /**
   * Sends the driver's address to a child. A failure is ignored: a dead child is restarted, and its successor is told.
   */
  private sendDriverAddress(child: ChildProcess): void {
    if (this.driver !== undefined && child.connected) child.send(this.driver, () => {});
  }

  private start(): void {
    // These variables were meant for a real cluster, and would keep a child from reaching this driver.
    const inherited = Object.entries(process.env).filter(([name]) => !/^MILLRACE_(TLS|ADVERTISE|UI$)/.test(name));
    const child = spawn(process.execPath, [...process.execArgv, fileURLToPath(cliFile), "executor", ...this.flags], {
      env: { ...Object.fromEntries(inherited), MILLRACE_TOKEN: this.token, [CHILD_VARIABLE]: "1" },
      stdio: ["ignore", "inherit", "inherit", "ipc"],
      // A detached child does not receive the terminal's Ctrl-C, so it stays alive to finish the last batch.
      detached: true,
    });
    const exited = new Promise((resolve) => child.once("exit", resolve).once("error", resolve));
    this.children.set(child, exited);
    this.sendDriverAddress(child);
    void exited.then(() => {
      this.children.delete(child);
      if (this.closing) return;
      const { signalCode: signal, exitCode } = child;
      const how = signal ? `was ended by ${signal}` : `exited with ${exitCode}`;
      const crashed = signal ? !OUTSIDE_SIGNALS.includes(signal) : exitCode !== 0;
      if (crashed && ++this.crashes > CRASHES_EACH * this.count) {
        const cure = "See the messages above, and check that memory suffices.";
        return this.fail(new MillraceError("unavailable", `The executors keep ending. The last one ${how}. ${cure}`));
      }
      say(`An executor ${how}. Starting another.`);
      this.start();
    });
  }
}
