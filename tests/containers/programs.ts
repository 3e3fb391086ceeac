import { execFileSync } from "node:child_process";

/** Runs a program that must succeed, and gives its standard output. */
export function run(program: string, ...args: string[]): string {
  try {
    return execFileSync(program, args, { encoding: "utf8", stdio: "pipe", maxBuffer: 1 << 26 }).trim();
  } catch (error) {
    throw new Error(`${(error as Error).message}\n${(error as { stdout?: string }).stdout ?? ""}`);
  }
}
