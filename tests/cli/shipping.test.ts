import { randomBytes } from "node:crypto";
import { chmodSync, readdirSync, rmSync, symlinkSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, expect, it } from "vitest";
import { Cluster } from "../support/cluster.js";
import { publish } from "../support/fixtures.js";
import { addOnHeader, installAddOn, writeProject } from "../support/job-project.js";

let cluster: Cluster;
beforeAll(async () => {
  cluster = await Cluster.start({ executors: 1, driverFlags: ["--cache-dir", "driver-cache"] });
});
afterAll(() => cluster.close());

/** A WebAssembly module whose function `f` returns 42. */
const WASM = Buffer.from("0061736d010000000105016000017f03020100070501016600000a06010400412a0b", "hex");
const STORED_TABLE = "node_modules/.pnpm/table@1/node_modules/table";

function makeProject(name: string): string {
  const project = cluster.path(name);
  writeProject(project, {
    "rates.json": '"beside the job"',
    "lib/rates.json": '"in lib"',
    "lib/rates.ts": `import { readFileSync } from "node:fs";
      export const rate = () => JSON.parse(readFileSync(new URL("./rates.json", import.meta.url), "utf8"));`,
    "lib/words/en.txt": "hello",
    "lib/greet.cjs": `exports.greet = (language) =>
      require("fs").readFileSync(require("path").join(__dirname, "words", language + ".txt"), "utf8");`,
    [`${STORED_TABLE}/package.json`]: '{ "name": "table" }',
    [`${STORED_TABLE}/index.js`]: `exports.size = () => require("fs").readFileSync(__dirname + "/table.bin").length;`,
    [`${STORED_TABLE}/table.bin`]: randomBytes(2_500_000),
    "node_modules/wasm/package.json": '{ "name": "wasm", "type": "module", "exports": "./index.js" }',
    "node_modules/wasm/f.wasm": WASM,
    "node_modules/wasm/index.js": `import { readFile } from "node:fs/promises";
      const { instance } = await WebAssembly.instantiate(await readFile(new URL("f.wasm", import.meta.url)));
      export const answer = instance.exports.f;`,
    // As pino finds a transport.
    "node_modules/host/index.js": `exports.load = function load({ target }) {
        const [usual, holder] = [Error.prepareStackTrace, {}];
        Error.prepareStackTrace = (_, frames) => frames[0].getFileName();
        Error.captureStackTrace(holder, load);
        const caller = holder.stack;
        Error.prepareStackTrace = usual;
        return require(require("module").createRequire(caller).resolve(target));
      };`,
    "node_modules/plug-in/index.js": "module.exports = (text) => text.slice(0, 2);",
    "job.ts": `import { crc32 } from "@node-rs/crc32";
      import { defineJob } from "millrace";
      import { load } from "host";
      import { size } from "table";
      import { answer } from "wasm";
      import { greet } from "./lib/greet.cjs";
      import { rate } from "./lib/rates.js";
      export default defineJob({ name: "${name}", batchInterval: 100 }, (ssc) => {
        ssc.textFileStream("${name}-input")
          .map((line) => [line, rate(), crc32(greet(load({ target: "plug-in" })(line))), size(), answer()].join())
          .foreachRDD(async (rdd) => (await rdd.collect()).forEach((line) => console.log(line)));
      });`,
  });
  symlinkSync(`${project}/${STORED_TABLE}`, `${project}/node_modules/table`);
  installAddOn(project);
  return project;
}

const attempt = (...args: string[]) => cluster.spawn(args).exited;

it("gives every module its own files under run", async () => {
  publish(cluster.path("local-input/1"), "en\n");
  const printed = await cluster.millrace("run", `${makeProject("local")}/job.ts`, "--until-idle", "--executors", "1");
  expect(printed).toBe("en,in lib,907060870,2500000,42\n");
});

it("ships files once, to executors that cannot see them, and mends a damaged cache", async () => {
  const project = makeProject("shipped");
  const submit = async () => (await attempt("submit", `${project}/job.ts`, "--replace")).stderr;
  const gives = (line: string, rate: string) => {
    publish(cluster.path("shipped-input", line), `${line}\n`);
    return cluster.driver.prints(new RegExp(`^${line},${rate},907060870,2500000,42$`, "m"));
  };
  expect(await submit()).toMatch(/Shipping \d packages and shipped\/lib\/rates.json, .*en.txt .*Sent [\d.]+ MiB/);
  await gives("en1", "in lib");

  publish(`${project}/lib/rates.json`, '"edited"');
  expect(await submit()).toMatch(/Sent 8 bytes/);
  rmSync(project, { recursive: true });
  await gives("en2", "edited");

  // Only the store has the files now.
  await cluster.executors[0]!.kill();
  const executor = await cluster.addExecutor("--cache-dir", "cache");
  await gives("en3", "edited");

  await executor.kill();
  for (const name of readdirSync(cluster.path("cache"), { recursive: true, encoding: "utf8" })) {
    if (!/piece-|rates\.json$/.test(name)) continue;
    chmodSync(cluster.path("cache", name), 0o600);
    writeFileSync(cluster.path("cache", name), '"broken"');
  }
  await cluster.addExecutor("--cache-dir", "cache");
  await gives("en4", "edited");
  await cluster.millrace("stop", "shipped");
});

it("refuses a binary for another Node before any record meets it, and says how to get the right one", async () => {
  writeProject(cluster.path("old"), {
    "node_modules/lazy/package.json": '{ "name": "lazy" }',
    "node_modules/lazy/index.js": `exports.use = () => require("./build/Release/lazy.node");`,
    "node_modules/lazy/build/Release/lazy.node": addOnHeader({ abi: "108" }),
    // A plain library fits every Node, and must not be taken for another build of the add-on.
    "node_modules/lazy/build/Release/extension.node": addOnHeader({}).subarray(0, 64),
    "job.ts": `import { use } from "lazy";
      import { defineJob } from "millrace";
      export default defineJob({ name: "old" }, (ssc) => ssc.textFileStream("none").map(use).print());`,
  });
  const major = process.versions.node.split(".")[0];
  const [run, submit] = [await attempt("run", "old/job.ts", "--until-idle"), await attempt("submit", "old/job.ts")];
  for (const { code, stderr } of [run, submit]) {
    expect([code, stderr]).toEqual([1, expect.stringMatching(/lazy is built for linux \w+ with Node 18/)]);
    expect(stderr).toContain("`npm rebuild`");
  }
  expect(submit.stderr).toMatch(new RegExp(`cannot run on the driver, which is linux .* with Node ${major}`));
  expect(submit.stderr).toContain(`Switch to Node ${major}`);
  expect(await cluster.job("old")).toBeUndefined();
});
