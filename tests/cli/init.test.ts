import { mkdirSync, readdirSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { expect, test } from "vitest";
import { useSandbox } from "../support/fixtures.js";

// tests/packaging/package.install.ts installs such a project, and runs its test and its job.

test("init keeps the settings that a folder has, and says how to complete them", async () => {
  const sandbox = useSandbox();
  mkdirSync(sandbox.path("it's mine"));
  writeFileSync(sandbox.path("it's mine/package.json"), "{}");
  const said = await sandbox.millrace("init", "it's mine");
  expect(readFileSync(sandbox.path("it's mine/package.json"), "utf8")).toBe("{}");
  expect(readdirSync(sandbox.path("it's mine/src"))).toEqual(["job.test.ts", "job.ts"]);
  expect(said).toContain("left alone:\n  package.json\nNext:\n  cd 'it'\\''s mine'\n  npm pkg set type=module");
});

test("init writes nothing where it would overwrite code, also through a link", async () => {
  const sandbox = useSandbox();
  mkdirSync(sandbox.path("src"));
  symlinkSync("../elsewhere.ts", sandbox.path("src/job.ts"));
  const exit = await sandbox.spawn(["init"]).exited;
  expect(exit).toMatchObject({ code: 1, stderr: expect.stringMatching(/already has src\/job\.ts.*another folder/) });
  expect(readdirSync(sandbox.folder, { recursive: true })).toEqual(["src", "src/job.ts"]);
});

test("init explains a folder that is a file, a blank name and a missing npm", async () => {
  const sandbox = useSandbox();
  writeFileSync(sandbox.path("file"), "");
  const exits = [sandbox.spawn(["init", "file"]), sandbox.spawn(["init", ""]), sandbox.spawn(["init"], { PATH: "" })];
  expect(await Promise.all(exits.map(({ exited }) => exited))).toMatchObject([
    { code: 1, stderr: expect.stringMatching(/^error: No project can be made in .*not a directory/) },
    { code: 2, stderr: expect.stringContaining("blank") },
    { code: 1, stderr: expect.stringContaining("npm is not on the PATH") },
  ]);
  expect(readdirSync(sandbox.folder)).toEqual(["file"]);
});
