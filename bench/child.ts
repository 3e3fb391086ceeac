import { spawn, type ChildProcess } from "node:child_process";
import { createInterface } from "node:readline";

export interface ChildOptions {
  readonly cwd: string;
  readonly env?: NodeJS.ProcessEnv;
  /** Kills the process. */
  readonly signal: AbortSignal;
  /** Takes the lines of standard output as they come, or is the descriptor of a file for them. */
  readonly output?: ((line: string) => void) | number;
  /** Takes the lines of standard error as they come. */
  readonly log?: (line: string) => void;
}

const KEPT_CHARACTERS = 4000;

/** A process of an engine, with the end of what it has printed. */
export class Child {
  /** Rejects, with its last words, unless it exits with 0. */
  readonly succeeded: Promise<void>;
  private readonly process: ChildProcess;
  private lastWords = "";

  constructor(
    readonly name: string,
    [command, ...args]: readonly [string, ...string[]],
    { output, log, ...options }: ChildOptions,
  ) {
    const stdout = typeof output === "number" ? output : "pipe";
    this.process = spawn(command, args, { ...options, killSignal: "SIGKILL", stdio: ["ignore", stdout, "pipe"] });
    for (const stream of [this.process.stdout, this.process.stderr]) {
      stream?.setEncoding("utf8").on("data", (text: string) => {
        this.lastWords = (this.lastWords + text).slice(-KEPT_CHARACTERS);
      });
    }
    if (typeof output === "function") createInterface(this.process.stdout!).on("line", output);
    if (log) createInterface(this.process.stderr!).on("line", log);
    this.succeeded = new Promise((resolve, reject) => {
      this.process.on("error", (error: NodeJS.ErrnoException) => {
        if (error.code === "ENOENT") reject(new Error(`${name} needs \`${command}\`. Install it, or use --engines.`));
        else this.lastWords += error.message;
      });
      this.process.once("close", (code, signal) => {
        if (code === 0) resolve();
        else reject(new Error(`${name} ended with ${signal ?? `code ${code}`}:\n${this.lastWords}`));
      });
    });
    // A process that is killed on purpose has nobody waiting for its success.
    this.succeeded.catch(() => {});
  }

  get pid(): number | undefined {
    return this.process.pid;
  }

  get running(): boolean {
    return this.process.exitCode === null && this.process.signalCode === null;
  }

  get printed(): string {
    return this.lastWords;
  }

  async end(signal: NodeJS.Signals = "SIGKILL"): Promise<void> {
    this.process.kill(signal);
    await this.succeeded.catch(() => {});
  }
}
