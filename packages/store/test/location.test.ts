import { readdir, writeFile } from "node:fs/promises";
import { join, relative, resolve } from "node:path";
import { parseRedisUrl } from "@millrace/redis";
import { expect, test } from "vitest";
import { describeLocation, openStore } from "../src/index.js";
import { failureOf, open, tempFolder } from "./fixtures.js";

test("a URL gives its parts, decoded", () => {
  expect(
    parseRedisUrl("rediss+sentinel://ann:p%40ss:+@a,[::1]:7/main/3?prefix=x:y&sentinelPassword=s+%26&ca=ca.pem"),
  ).toMatchObject({
    topology: { kind: "sentinel", master: "main", credentials: { password: "s+&" } },
    endpoints: [
      { host: "a", port: 26379 },
      { host: "::1", port: 7 },
    ],
    credentials: { username: "ann", password: "p@ss:+" },
    database: 3,
    prefix: "x:y",
    tls: { ca: resolve("ca.pem") },
  });
});

test("a store's location means the same in any working folder", () => {
  const { location } = parseRedisUrl("rediss://:pw@localhost?ca=ca.pem");
  expect(location).toBe(`rediss://:pw@localhost?ca=${encodeURIComponent(resolve("ca.pem"))}`);
  expect(parseRedisUrl(location).location).toBe(location);
});

test.each([
  ["redis://ann:secret@localhost:1/2", "redis://localhost:1/2"],
  ["redis://:se@cret@localhost?prefix=p", "redis://localhost?prefix=p"],
  ["redis+sentinel://a,b/main?sentinelPassword=secret", "redis+sentinel://a,b/main"],
  ["redis://ann:12/secret@localhost", "redis://(invalid location)"],
  ["postgres://ann:secret@localhost", "postgres://(invalid location)"],
  ["ann:secret@localhost", "(invalid location)"],
  ["state", resolve("state")],
])("%s is described as %s", (location, description) => {
  expect(describeLocation(location)).toBe(description);
});

test.each([
  ["s3://ann:secret@localhost", "no store for s3://"],
  ["", "blank"],
  ["localhost:6379", "Put redis:// before it"],
  ["redis:/:secret@localhost", "does not parse"],
  ["redis://:secret#1@localhost", "percent-encode"],
  ["redis://:secret", "host or port"],
  ["redis://:secret@localhost:70000", "host or port"],
  ["redis://:secret%@localhost", "%25"],
  ["redis://localhost,localhost", "several hosts"],
  ["redis://localhost/secret", "not a number"],
  ["redis://localhost?password=secret", "takes prefix"],
  ["redis://localhost?ca=ca.pem", "need rediss"],
  ["redis://localhost?prefix={a}", "unfit prefix"],
  ["rediss://localhost?cert=a.pem", "Give both"],
  ["redis+sentinel://:secret@localhost", "names no master"],
  ["redis+cluster://localhost/1", "which a Cluster lacks"],
])("%j is refused", async (location, words) => {
  const failure = await failureOf(openStore(location));
  expect(failure).toMatch(/^usage: /);
  expect(failure).toContain(words);
  expect(failure).not.toContain("secret");
});

test("opening and reading a folder makes its path absolute, and creates nothing", async () => {
  const parent = await tempFolder();
  const store = await open(relative(".", join(parent, "state")));
  await store.listJobs();
  await store.read("job");
  await store.pin("job", "reader", 1000);
  expect(store.location).toBe(join(parent, "state"));
  expect(await readdir(parent)).toEqual([]);
});

test("a file, or a path through one, is refused", async () => {
  const file = join(await tempFolder(), "file");
  await writeFile(file, "");
  for (const path of [file, join(file, "below")]) {
    expect(await failureOf(openStore(path))).toBe(
      `usage: Cannot keep a store in ${path}: ${file} is a file. Choose a writable folder.`,
    );
  }
});
