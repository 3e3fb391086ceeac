import { mkdtempSync, realpathSync, rmSync, truncateSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, relative } from "node:path";
import { limits } from "@millrace/shared";
import { expect, it, onTestFinished } from "vitest";
import { addOnHeader, writeProject } from "../../../tests/support/job-project.js";
import { bundleJob } from "../src/bundle/bundle-job.js";
import { checkPlatform } from "../src/shipping/platform-fit.js";
import { gatherShipment } from "../src/shipping/shipment.js";

const IMPORTS = `import fs from "node:fs"; import { join } from "node:path"; import { Worker } from "node:worker_threads";`;
const LINUX = { os: "linux", cpu: "x64", libc: "glibc", abi: "137", node: "24.1.0" };

function project(code, files) {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), "millrace-shipment-")));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeProject(folder, { "job.ts": IMPORTS + code, ...files });
  return folder;
}

async function gather(folder, included: string[] = []) {
  const paths = included.map((name) => join(folder, name));
  const { listing, notices } = await gatherShipment(await bundleJob(join(folder, "job.ts")), [], paths);
  const names = listing.groups.flatMap((one) => one.files.map(([name]) => relative(folder, join(one.folder, name))));
  return { names: names.sort(), natives: listing.natives, notices: notices.join("\n") };
}

const FILES = { "a.txt": "a", "b.txt": "b", "data/1.csv": "1", "data/2.txt": "2", "data/key.pem": "k" };

it.each([
  [`fs.readFileSync(join(__dirname, "a.txt"))`, ["a.txt"]],
  [`const read = (name) => fs.readFileSync(\`\${import.meta.dirname}/\${name}\`); read("b.txt")`, ["b.txt"]],
  [`fs.readFileSync(join(__dirname, "data", process.argv[2] + ".csv"))`, ["data/1.csv"]],
  [`fs.readdirSync(new URL("data", import.meta.url))`, ["data/1.csv", "data/2.txt"]],
  [`fs.readFileSync("a.txt")`, []],
  [`const log = join(__dirname, "a.txt"); fs.appendFileSync(log, fs.readFileSync(log))`, []],
  ...["textFileStream", "jsonLines", "csv", "tailFile", "saveAsTextFiles"].map((method): [string, string[]] => [
    `export default (ssc) => ssc.${method}(join(__dirname, "data"))`,
    [],
  ]),
])("for %s it ships %j", async (code, shipped) => {
  expect((await gather(project(code, FILES))).names).toEqual(shipped);
});

it("ships a worker's script with what that imports", async () => {
  const folder = project(`new Worker(new URL("work.mjs", import.meta.url))`, {
    "work.mjs": `import "./step.mjs"; import "plain";`,
    "step.mjs": "console.log(1)",
    "node_modules/plain/index.js": "console.log(2)",
  });
  expect((await gather(folder)).names).toEqual(["node_modules/plain/index.js", "step.mjs", "work.mjs"]);
});

it("ships a file that may hold secrets only if it is included by name", async () => {
  const folder = project(`fs.readFileSync(join(__dirname, "data/key.pem"))`, FILES);
  expect(await gather(folder)).toMatchObject({ names: [], notices: expect.stringMatching(/key\.pem.*--include/) });
  expect((await gather(folder, ["data"])).names).toEqual(["data/1.csv", "data/2.txt"]);
  expect(await gather(folder, ["data/key.pem"])).toMatchObject({ names: ["data/key.pem"], notices: "" });
  await expect(gather(folder, ["missing"])).rejects.toThrow(/--include names .*missing, which is no file/);
});

it("refuses packages past the limit, and names the largest", async () => {
  const folder = project(`import "big"`, {
    "node_modules/big/index.js": "console.log(__dirname)",
    "node_modules/big/data": "",
  });
  truncateSync(join(folder, "node_modules/big/data"), limits.shippedBytes);
  await expect(gather(folder)).rejects.toThrow(/the limit is 512 MiB. The largest are:\n {2}big: 512/);
});

const MAC_ADD_ON = Buffer.concat([
  Buffer.from("cffaedfe0c000001", "hex"),
  Buffer.alloc(64),
  Buffer.from("_napi_register_module_v1"),
]);
const NATIVE = { "node_modules/native/index.js": "console.log(__dirname)" };

it("tells a Mac how to install for Linux, by the way that each package gets its binary", async () => {
  const check = async (files) => {
    const { natives } = await gather(project(`import "native"`, { ...NATIVE, ...files }));
    checkPlatform(natives, LINUX, "the driver");
  };
  const forMac = {
    "node_modules/native/package.json": '{ "optionalDependencies": { "native-darwin": "1", "native-linux": "1" } }',
    "node_modules/native-darwin/package.json": '{ "name": "native-darwin" }',
    "node_modules/native-darwin/a.node": MAC_ADD_ON,
  };
  await expect(check(forMac)).rejects.toThrow(/built for darwin arm64\n.*--os=linux --cpu=x64 --libc=glibc/s);
  await check({
    ...forMac,
    "node_modules/native-linux/package.json": '{ "name": "native-linux" }',
    "node_modules/native-linux/a.node": addOnHeader({ machine: 62 }),
  });
  const compiled = check({ "node_modules/native/build/Release/a.node": MAC_ADD_ON });
  await expect(compiled).rejects.toThrow(/--platform linux\/amd64 .* node:24-bookworm npm ci/);
  await expect(compiled).rejects.not.toThrow(/--ignore-scripts/);
});

it("says that an add-on was never built", async () => {
  const { notices } = await gather(project(`import "native"`, { ...NATIVE, "node_modules/native/binding.gyp": "{}" }));
  expect(notices).toMatch(/native has no binary.*`npm rebuild native`/);
});
