import { existsSync, renameSync } from "node:fs";
import { dirname, join } from "node:path";
import { expect, test } from "vitest";
import { ensureSystemPackages } from "../../scripts/workspace/system-packages.mjs";
import { publish, useCluster } from "../support/fixtures.js";
import { writeProject } from "../support/job-project.js";
import { INSTALL_LIMIT_MS, succeed } from "./checkout.js";

const PACKAGES = ["geoip-country@5", "sql.js@1", "better-sqlite3@12", "@node-rs/xxhash@1", "sharp@0.35", "tiktoken@1"];

const JOB = `import { xxh32 } from "@node-rs/xxhash";
  import Database from "better-sqlite3";
  import geoip from "geoip-country";
  import { defineJob } from "millrace";
  import sharp from "sharp";
  import initSql from "sql.js";
  import { get_encoding } from "tiktoken";

  const useAll = async () => [
    geoip.lookup("8.8.8.8").country,
    new (await initSql()).Database().exec("select 1")[0].values[0][0],
    new Database(":memory:").prepare("select 2 as two").get().two,
    xxh32("hello"),
    (await sharp({ create: { width: 8, height: 8, channels: 3, background: "red" } }).raw().toBuffer()).length,
    get_encoding("gpt2").encode("hello")[0],
  ];
  export default defineJob({ name: "packages", batchInterval: 200 }, (ssc) => {
    ssc.textFileStream("input").mapAsync(async (line) => [line, ...(await useAll())].join(" ")).print();
  });`;
const RESULTS = "US 1 2 4211111929 192 31373";

test(
  "packages with data files, WebAssembly and native code work under run and submit",
  { timeout: INSTALL_LIMIT_MS },
  async () => {
    await ensureSystemPackages(["g++", "make", "python3"]);
    const cluster = await useCluster({ executors: 0 });
    const project = cluster.path("project");
    writeProject(project, { "package.json": "{}", "job.ts": JOB });
    await succeed(project, "npm", "install", "--ignore-scripts", "--no-audit", ...PACKAGES);
    // Where no binary can be downloaded it is compiled: quickly, and with the headers that came with Node.
    const prefix = dirname(dirname(process.execPath));
    const headers = existsSync(join(prefix, "include/node/node.h")) ? [`npm_config_nodedir=${prefix}`] : [];
    await succeed(project, "env", "CFLAGS=-O0", "CXXFLAGS=-O0", ...headers, "npm", "rebuild", "better-sqlite3");

    publish(cluster.path("input/1"), "first\n");
    expect(await cluster.millrace("run", "project/job.ts", "--until-idle")).toContain(`first ${RESULTS}\n`);

    await cluster.millrace("submit", "project/job.ts");
    renameSync(project, cluster.path("out-of-sight"));
    await cluster.addExecutor("--cache-dir", "cache");
    await cluster.driver.prints(new RegExp(`^first ${RESULTS}$`, "m"));

    // The add-ons are loaded again, by another thread of the same processes.
    await cluster.millrace("stop", "packages");
    publish(cluster.path("input/2"), "second\n");
    await cluster.millrace("start", "packages");
    await cluster.driver.prints(new RegExp(`^second ${RESULTS}$`, "m"));
  },
);
