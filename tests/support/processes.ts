import { spawn } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

/** Polls until `check` gives something truthy, and returns that. The limit only keeps a broken test from hanging. */
export async function until<T>(what: string, check: () => T | Promise<T>, limitMs = 60_000): Promise<NonNullable<T>> {
  const giveUpAt = Date.now() + limitMs;
  for (;;) {
    const result = await check();
    if (result) return result;
    if (Date.now() > giveUpAt) throw new Error(`Gave up waiting until ${what}.`);
    await setTimeout(20);
  }
}

/** Without the user's settings for Millrace, and without extra certificates, which Node parses each time it starts. */
export function plainEnvironment(): NodeJS.ProcessEnv {
  const own = /^(MILLRACE_|NODE_EXTRA_CA_CERTS$)/;
  return Object.fromEntries(Object.entries(process.env).filter(([name]) => !own.test(name)));
}

/** Makes the many short processes of a test run cheaper. A chaos run reports times, so it goes without. */
function preloads(): NodeJS.ProcessEnv {
  if (!process.env["VITEST"]) return {};
  const files = ["library-cache.cjs", "late-optimizer.cjs"].map((name) => join(root, "tests/support", name));
  const flags = files.map((file) => `--require ${JSON.stringify(file)}`);
  return { NODE_OPTIONS: [process.env["NODE_OPTIONS"] ?? "", ...flags].join(" ").trim() };
}

export interface Exit {
  readonly code: number | null;
  readonly stdout: string;
  readonly stderr: string;
}

/** A child process, with all that it has printed. */
export class TestProcess {
  stdout = "";
  stderr = "";
  running = true;
  readonly pid: number;
  /** Resolves once it has ended and its output is closed, which also waits for any child that shares that output. */
  readonly exited: Promise<Exit>;
  private readonly child;

  constructor(command: string, args: readonly string[], options: { cwd: string; env: NodeJS.ProcessEnv }) {
    this.child = spawn(command, args, { ...options, stdio: ["ignore", "pipe", "pipe"] });
    this.pid = this.child.pid!;
    this.child.stdout.setEncoding("utf8").on("data", (text) => (this.stdout += text));
    this.child.stderr.setEncoding("utf8").on("data", (text) => (this.stderr += text));
    this.exited = new Promise((resolve, reject) => {
      this.child.once("error", reject).once("close", (code) => {
        this.running = false;
        resolve({ code, stdout: this.stdout, stderr: this.stderr });
      });
    });
  }

  signal(name: NodeJS.Signals): void {
    this.child.kill(name);
  }

  async kill(): Promise<void> {
    this.signal("SIGKILL");
    await this.exited;
  }

  /** Waits for a match in standard output or standard error. */
  prints(pattern: RegExp): Promise<RegExpExecArray> {
    return until(`the process prints ${pattern}`, () => {
      const match = pattern.exec(this.stdout) ?? pattern.exec(this.stderr);
      if (!match && !this.running)
        throw new Error(`The process ended without ${pattern}:\n${this.stdout}\n${this.stderr}`);
      return match;
    });
  }
}

/** A folder to run the built `millrace` in, cut off from the user's own settings. `close` ends all that it started. */
export class Sandbox {
  readonly folder = mkdtempSync(join(tmpdir(), "millrace-test-"));
  readonly env: NodeJS.ProcessEnv = {
    ...plainEnvironment(),
    ...preloads(),
    XDG_CONFIG_HOME: join(this.folder, "config"),
    // A process that is killed cannot clear up after itself.
    TMPDIR: mkdtempSync(join(tmpdir(), "millrace-test-tmp-")),
  };
  private readonly processes: TestProcess[] = [];

  constructor(private readonly cliFile = join(root, "dist/cli.js")) {}

  path(...parts: string[]): string {
    return join(this.folder, ...parts);
  }

  spawn(args: readonly string[], env: NodeJS.ProcessEnv = {}): TestProcess {
    const child = new TestProcess(process.execPath, [this.cliFile, ...args], {
      cwd: this.folder,
      env: { ...this.env, ...env },
    });
    this.processes.push(child);
    return child;
  }

  /** Runs a command that must succeed, and gives its standard output. */
  async millrace(...args: string[]): Promise<string> {
    const { code, stdout, stderr } = await this.spawn(args).exited;
    if (code !== 0) throw new Error(`millrace ${args.join(" ")} exited with ${code}:\n${stderr}`);
    return stdout;
  }

  /** `state export` as pairs, in its order. */
  async exportState(job: string, operator: string, ...flags: string[]): Promise<[any, any][]> {
    const lines = (await this.millrace("state", "export", job, operator, ...flags)).split("\n").slice(0, -1);
    return lines.map((line) => JSON.parse(line)).map(({ key, value }) => [key, value]);
  }

  async close(): Promise<void> {
    await Promise.all(this.processes.map((child) => child.kill()));
    for (const folder of [this.folder, this.env["TMPDIR"]!])
      rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  }
}
