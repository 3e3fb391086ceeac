#!/usr/bin/env node
import { codeOf, isKind, toFault } from "@millrace/shared";
import { CommanderError } from "commander";
import { createProgram } from "./program.js";
import { paint, say } from "./terminal.js";

const FAILURE = 1;
const WRONG_USAGE = 2;

async function main(): Promise<number> {
  try {
    await (await createProgram(process.argv.slice(2))).parseAsync();
    return 0;
  } catch (error) {
    // Commander has already printed its message or the help.
    if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : WRONG_USAGE;
    say(`${paint("red", "error:", process.stderr)} ${toFault(error).message}`);
    return isKind(error, "usage") ? WRONG_USAGE : FAILURE;
  }
}

// EPIPE means that a reader such as `head` has closed the pipe. Exiting here is safe, since a batch is all or nothing.
process.stdout.on("error", (error) => process.exit(codeOf(error) === "EPIPE" ? 0 : FAILURE));

const code = await main();
await Promise.all(
  [process.stdout, process.stderr].map((stream) => new Promise((resolve) => stream.write("", resolve))),
);
process.exit(code);
