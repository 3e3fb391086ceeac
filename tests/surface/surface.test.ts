// What users build on is kept for good. The .txt files here record it, and CONTRIBUTING.md says how to add to them.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import { expect, test, vi } from "vitest";
import { createProgram } from "../../packages/cli/src/program.js";
import { useCluster } from "../support/fixtures.js";
import { root } from "../support/processes.js";
import { freePort } from "../support/redis-server.js";
import { listExports } from "./exports.js";

// From the source, the command line would take its own folder's package.json for that of the package.
vi.mock("../../packages/cli/src/files.js", async (original) => ({
  ...(await original<object>()),
  packageFile: new URL("../../package.json", import.meta.url),
}));

const recordOf = (name: string) =>
  readFileSync(join(import.meta.dirname, name), "utf8")
    .trim()
    .split("\n");

/** The removals are checked first, so that `-u` can add to a record, and cannot take from it. */
async function expectRecorded(name: string, found: readonly string[]): Promise<void> {
  const removed = recordOf(name).filter((line) => line !== "" && !found.includes(line));
  expect(removed, "these are public, and must stay").toEqual([]);
  await expect(`${[...new Set(found)].sort().join("\n")}\n`).toMatchFileSnapshot(name);
}

test("every export, with its members", async () => {
  await expectRecorded("exports.txt", await listExports());
});

test("every command, with its arguments, flags and variables", async () => {
  const linesOf = (command: Command, path: string): string[] => [
    [path, ...command.registeredArguments.map((word) => (word.required ? "<>" : "[]"))].join(" "),
    ...command.options.flatMap(({ long, short, envVar, required }) =>
      [long, short, envVar].filter(Boolean).map((spelling) => `${path} ${spelling}${required ? " <>" : ""}`),
    ),
    ...command.commands.flatMap((child) => linesOf(child, `${path} ${child.name()}`)),
  ];
  await expectRecorded("commands.txt", linesOf(await createProgram(), "millrace"));
});

test("every HTTP route", async () => {
  const ui = { driver: `127.0.0.1:${await freePort()}`, executor: `127.0.0.1:${await freePort()}` };
  const flags = { driverFlags: ["--ui", ui.driver], executorFlags: ["--ui", ui.executor] };
  const cluster = await useCluster({ executors: 1, store: "checkpoint", ...flags });
  const headers = { authorization: `Bearer ${readFileSync(cluster.path("config/millrace/token"), "utf8").trim()}` };

  // A server lists no routes, so every path that its source names is tried, and one that nothing serves.
  const sources = ["driver/src/http", "executor/src/process", "shared/src/http"]
    .map((folder) => join(root, "packages", folder))
    .flatMap((folder) => readdirSync(folder).map((file) => readFileSync(join(folder, file), "utf8")));
  const paths = new Set(["/nowhere", ...sources.join().match(/(?<=")\/[a-z/]*(?=")/g)!]);
  const served: string[] = [];
  for (const [role, address] of Object.entries(ui)) {
    for (const path of paths) {
      const { status } = await fetch(`http://${address}${path}`, { headers, redirect: "manual" });
      if (status !== 404) served.push(`${role} GET ${path}`);
    }
  }
  const inbox = "/api/jobs/NAME/inboxes/INBOX";
  const { headers: allowed } = await fetch(`http://${ui.driver}${inbox}`, { headers });
  served.push(`driver ${allowed.get("allow")} ${inbox}`);
  await expectRecorded("routes.txt", served);
});
