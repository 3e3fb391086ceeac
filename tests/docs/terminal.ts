import { spawn } from "node:child_process";

/** A shell script in a process group of its own, so that a key press reaches all that it started, as in a terminal. */
export class Terminal {
  /** Standard output and standard error, in the order in which they were written. */
  output = "";
  running = true;
  /** The exit code, once every process that shares the output has ended. */
  readonly exited: Promise<number | null>;
  private readonly pid: number;

  constructor(script: string, options: { cwd: string; env: NodeJS.ProcessEnv }) {
    const whole = `exec 2>&1; ulimit -c 0; set -eo pipefail\n${script}`;
    const shell = spawn("bash", ["-c", whole], { ...options, detached: true, stdio: ["ignore", "pipe", "ignore"] });
    this.pid = shell.pid!;
    shell.stdout.setEncoding("utf8").on("data", (text) => (this.output += text));
    this.exited = new Promise((resolve, reject) => {
      shell.once("error", reject).once("close", (code) => {
        this.running = false;
        resolve(code);
      });
    });
  }

  async end(signal: NodeJS.Signals): Promise<void> {
    try {
      if (this.running) process.kill(-this.pid, signal);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "ESRCH") throw error;
    }
    await this.exited;
  }
}
