import { chmodSync, existsSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { root } from "../support/processes.js";
import { runNode, scratchFolder, userEnv, writeFiles } from "./checkout.js";

function useFolder(files: Record<string, string>): string {
  const folder = scratchFolder();
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFiles(folder, files);
  return folder;
}

describe("system packages", () => {
  const redis = (version: string) => `echo 'Redis server v=${version} sha=0'`;
  const aptGet = `[ "$1" != install ] || /bin/cp "$PATH/.redis-server" "$PATH/redis-server"`;
  const sudo = `[ "$1" = --version ] || { shift; "$@"; }`;

  /** The PATH holds nothing but these shell scripts, so that the machine's own package manager is out of reach. */
  function ensure(programs: Record<string, string>, uid: number, more: string[] = []) {
    const scripts = Object.entries({ openssl: "", git: "", ".redis-server": redis("7.0.15"), ...programs });
    const note = `[ "$1" = --version ] || echo "\${0##*/} $*" >> "$PATH/calls"`;
    const bin = useFolder(Object.fromEntries(scripts.map(([name, body]) => [name, `#!/bin/sh\n${note}\n${body}\n`])));
    for (const name of readdirSync(bin)) chmodSync(join(bin, name), 0o755);
    const script = `
      process.getuid = () => ${uid};
      await (await import("./scripts/workspace/system-packages.mjs")).ensureSystemPackages(${JSON.stringify(more)});`;
    const { status, stderr } = runNode(["--input-type=module", "-e", script], { env: { PATH: bin } });
    const calls = existsSync(join(bin, "calls")) ? readFileSync(join(bin, "calls"), "utf8").trim().split("\n") : [];
    return { status, stderr, calls };
  }

  test("are left alone when they are there", () => {
    const result = ensure({ "redis-server": redis("10.0.0"), "apt-get": aptGet }, 0);
    expect(result).toEqual({ status: 0, stderr: "", calls: [] });
  });

  test("are installed when missing, with a word", () => {
    expect(ensure({ "apt-get": aptGet }, 0)).toEqual({
      status: 0,
      stderr: expect.stringContaining("redis-server is missing. Installing"),
      calls: ["apt-get update -qq", "apt-get install -y -qq redis-server"],
    });
  });

  test.skipIf(process.platform === "darwin")("include a browser, unless one is there under any name", () => {
    const there = { "redis-server": redis("7.0.15"), "apt-get": aptGet };
    expect(ensure(there, 0, ["chromium"]).calls).toContain("apt-get install -y -qq chromium");
    expect(ensure({ ...there, "google-chrome": "" }, 0, ["chromium"]).calls).toEqual([]);
  });

  test("are installed through sudo by a user who is not root", () => {
    const { status, calls } = ensure({ "apt-get": aptGet, sudo }, 1000);
    expect(status).toBe(0);
    expect(calls).toContain("sudo -n apt-get install -y -qq redis-server");
  });

  test.each<[Record<string, string>, string]>([
    [{}, "no known package manager"],
    [{ "apt-get": aptGet }, "there is no sudo"],
    [{ "apt-get": aptGet, sudo: "exit 1" }, "apt-get install -y -qq redis-server` as root"],
    [{ "redis-server": redis("6.0.16") }, "Redis 7.0 or later is needed, and redis-server is 6.0.16"],
  ])("end the run with a cure when they cannot be had (%#)", (programs, message) => {
    expect(ensure(programs, 1000)).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });
});

test("the closing line counts failed tests, and files that do not load", () => {
  const folder = useFolder({
    "a.test.js": `
      test("passes", () => {});
      test("passes too", () => {});
      test("passes as well", () => {});
      test("fails", () => expect(1).toBe(2));
      test.skip("is skipped", () => {});`,
    "b.test.js": 'import "./missing.js";',
  });
  const vitest = [join(root, "node_modules/vitest/vitest.mjs"), "run", "--globals"];
  const reporter = `--reporter=${join(root, "scripts/tally-reporter.mjs")}`;
  expect(runNode([...vitest, reporter], { cwd: folder, env: userEnv })).toMatchObject({
    status: 1,
    stdout: "3 passed, 2 failed, 1 skipped\n",
  });
});
