// Runs the commands of the root scripts. Like all of this folder, it must work before anything is installed.
import { spawn } from "node:child_process";
import { constants } from "node:os";
import { fileURLToPath } from "node:url";

export const root = fileURLToPath(new URL("../..", import.meta.url));

export const SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"];

export function say(text) {
  process.stderr.write(`${text}\n`);
}

export function fail(message, code = 1) {
  say(`error: ${message}`);
  process.exit(code);
}

/** Starts a command. While it runs, signals go to it, so that this process outlives it and can clean up. */
export function launch(command, args, options = {}) {
  const child = spawn(command, args, { cwd: root, stdio: "inherit", ...options });
  const forward = (signal) => child.kill(signal);
  for (const signal of SIGNALS) process.on(signal, forward);
  const exited = new Promise((resolve) => {
    child.once("error", (error) => {
      say(`error: ${command} cannot be run (${error.message}).`);
      resolve(127);
    });
    child.once("close", (code, signal) => resolve(code ?? 128 + constants.signals[signal]));
  }).finally(() => SIGNALS.forEach((signal) => process.off(signal, forward)));
  return { child, exited };
}

/** Gives the command's exit code. */
export function run(command, args, options) {
  return launch(command, args, options).exited;
}
