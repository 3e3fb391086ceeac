import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, mkdtempSync, realpathSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, dirname, join } from "node:path";
import { root, TestProcess } from "../support/processes.js";

const MADE_LOCALLY = new Set([".git", ".millrace", ".turbo", "data", "dist", "generated", "node_modules", "target"]);

/** A limit for a hung installation, which may have to download everything. */
export const INSTALL_LIMIT_MS = 600_000;

/** A user's shell has none of what `npm test` puts in the environment. */
export const userEnv: NodeJS.ProcessEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(?!config_(registry|cache)$)|MILLRACE_|INIT_CWD$|TEST_TALLY$|VITEST|NODE_ENV$)/.test(name),
  ),
);

export function scratchFolder(): string {
  return realpathSync(mkdtempSync(join(tmpdir(), "millrace-packaging-")));
}

export function writeFiles(folder: string, files: Record<string, string>): void {
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, path)), { recursive: true });
    writeFileSync(join(folder, path), text);
  }
}

/** The working tree as a fresh clone of it would be. Building there leaves alone the dist/ that other tests run. */
export function copyCheckout(to: string): string {
  cpSync(root, to, { recursive: true, filter: (path) => path === root || !MADE_LOCALLY.has(basename(path)) });
  const settings = ["user.name=test", "user.email=test@example.com", "commit.gpgsign=false"].flatMap((s) => ["-c", s]);
  for (const args of [["init"], ["add", "--all"], ["commit", "--message=Copy"]])
    execFileSync("git", [...settings, ...args], { cwd: to, stdio: "pipe" });
  return to;
}

/** Runs a command that must succeed, and gives its standard output. */
export async function succeed(cwd: string, command: string, ...args: string[]): Promise<string> {
  const { code, stdout, stderr } = await new TestProcess(command, args, { cwd, env: userEnv }).exited;
  if (code !== 0) throw new Error(`${command} ${args.join(" ")} exited with ${code}:\n${stdout}\n${stderr}`);
  return stdout;
}

export function runNode(args: string[], options: { cwd?: string; env?: NodeJS.ProcessEnv } = {}) {
  return spawnSync(process.execPath, args, { cwd: root, env: userEnv, ...options, encoding: "utf8" });
}
