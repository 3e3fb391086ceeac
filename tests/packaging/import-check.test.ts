import { rmSync } from "node:fs";
import { expect, onTestFinished, test } from "vitest";
import { runNode, scratchFolder, writeFiles } from "./checkout.js";

function check(files: Record<string, string>) {
  const workspace = scratchFolder();
  onTestFinished(() => rmSync(workspace, { recursive: true }));
  const manifest = (...uses: string[]) =>
    JSON.stringify({
      exports: { ".": "./src/index.ts", "./rpc": "./src/rpc.ts" },
      dependencies: Object.fromEntries(uses.map((name) => [`@millrace/${name}`, "workspace:*"])),
    });
  writeFiles(workspace, {
    "package.json": JSON.stringify({ dependencies: { pino: "1" }, devDependencies: { vitest: "1" } }),
    "packages/shared/package.json": manifest(),
    "packages/executor/package.json": manifest("shared"),
    "packages/driver/package.json": manifest("shared", "executor"),
    ...files,
  });
  return runNode(["scripts/check-imports.mjs", workspace]);
}

test("passes imports that point the right way", () => {
  const source = `
    import "node:fs";
    import "pino";
    import "../clock.js";
    import "@millrace/shared/rpc";
    // import "@millrace/executor";`;
  expect(check({ "packages/driver/src/jobs/a.ts": source })).toMatchObject({ status: 0, stderr: "" });
});

test.each([
  ['import { a } from "@millrace/executor";', "driver may use shared, store"],
  ['import type { A } from "@millrace/executor";', "driver may use shared, store"],
  ['export * from "@millrace/executor";', "driver may use shared, store"],
  ['export { a } from "@millrace/executor";', "driver may use shared, store"],
  ['await import("@millrace/executor");', "driver may use shared, store"],
  ['type A = import("@millrace/executor").A;', "driver may use shared, store"],
  ['import "@millrace/store";', "add it to the dependencies"],
  ['import "@millrace/shared/src/log.js";', "shared does not export that path"],
  ['import "../../shared/src/log.js";', "it leaves packages/driver/src"],
  ['import "vitest";', "not a runtime dependency"],
])("refuses %s in the driver", (source, reason) => {
  const { status, stderr } = check({ "packages/driver/src/a.ts": `\n${source}` });
  expect(status).toBe(1);
  expect(stderr).toContain("packages/driver/src/a.ts:2: cannot import");
  expect(stderr).toContain(reason);
});

test("refuses an example that reaches inside, and a package with no rule", () => {
  const { status, stderr } = check({
    "examples/a.ts": 'import "../packages/shared/src/index.js";',
    "packages/new/package.json": "{}",
  });
  expect(status).toBe(1);
  expect(stderr).toContain("examples/a.ts:1: cannot import");
  expect(stderr).toContain("packages/new: say what it may import");
});

test("refuses a circle between files, even one of types alone", () => {
  const { status, stderr } = check({
    "packages/driver/src/a.ts": 'import "./jobs/b.js";',
    "packages/driver/src/jobs/b.ts": 'export * from "../c.js";',
    "packages/driver/src/c.ts": 'import type { A } from "./a.js";',
  });
  expect(status).toBe(1);
  expect(stderr.replaceAll("packages/driver/src/", "")).toContain("in a circle: a.ts -> jobs/b.ts -> c.ts -> a.ts.");
});

test("passes two files that import the same third", () => {
  const files = {
    "packages/driver/src/a.ts": 'import "./b.js"; import "./c.js";',
    "packages/driver/src/b.ts": 'import "./c.js";',
    "packages/driver/src/c.ts": "",
  };
  expect(check(files)).toMatchObject({ status: 0, stderr: "" });
});

test("refuses I/O in the model", () => {
  const { status, stderr } = check({ "packages/shared/src/a.ts": 'import "node:crypto";\nimport "node:fs";' });
  expect(status).toBe(1);
  expect(stderr).toMatch(/^packages\/shared\/src\/a.ts:2: cannot import "node:fs": shared does no I\/O/);
});
