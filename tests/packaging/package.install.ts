import { readdirSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { printedBatches } from "../support/fixtures.js";
import { root } from "../support/processes.js";
import { copyCheckout, INSTALL_LIMIT_MS, runNode, scratchFolder, succeed, userEnv, writeFiles } from "./checkout.js";

const manifest = JSON.parse(readFileSync(join(root, "package.json"), "utf8"));
const entryPoints = Object.keys(manifest.exports).map((path) => `millrace${path.slice(1)}`);

const PROJECT = {
  "package.json": JSON.stringify({ private: true, type: "module" }),
  "tsconfig.json": JSON.stringify({
    compilerOptions: {
      strict: true,
      skipLibCheck: false,
      module: "nodenext",
      lib: ["es2022"],
      types: [],
      noEmit: true,
    },
  }),
  "books/one.txt": "a a b\nb a\n",
  "word-count.ts": `
    import { defineJob, seconds } from "millrace";

    export default defineJob(
      { name: "word-count", batchInterval: seconds(2), params: { input: { description: "folder to watch" } } },
      (ssc, params) => {
        ssc
          .textFileStream(params.input)
          .flatMap((line) => line.split(" "))
          .map((word) => [word, 1])
          .reduceByKey((a, b) => a + b)
          .updateStateByKey<number>((counts, total = 0) => counts.reduce((a, b) => a + b, total), { name: "counts" })
          .print();
      },
    );`,
  "entry-points.ts": entryPoints.map((name, index) => `export * as entry${index} from "${name}";`).join("\n"),
  "mistakes.ts": `
    import { StatCounter } from "millrace";
    import { runBatches } from "millrace/testing";

    // @ts-expect-error: these are not pairs.
    await runBatches([["a"]], (stream) => stream.reduceByKey((a, b) => a));
    // @ts-expect-error: a mean is a number.
    export const mean: string = new StatCounter([1]).mean;`,
  "program.js": `
    import { defineJob, start, StatCounter } from "millrace";
    import { runBatches } from "millrace/testing";

    // A counter survives a checkpoint only if both entry points have the same class.
    const means = await runBatches(
      [[["a", 1]], [["a", 3]]],
      (stream) =>
        stream
          .updateStateByKey((values, counter = new StatCounter()) => counter.merge(new StatCounter(values)))
          .mapValues((counter) => counter.mean),
      { restart: true },
    );

    let report;
    const reported = new Promise((resolve) => (report = resolve));
    const job = defineJob({ name: "doubles", batchInterval: 50 }, (ssc) => {
      ssc.queueStream([[1, 2]]).map((n) => n * 2).foreachRDD(async (rdd) => report(await rdd.collect()));
    });
    const run = await start(job, { checkpoint: "./state" });
    const doubles = await reported;
    await run.stop();
    console.log(JSON.stringify({ means, doubles }));`,
};

const LONG = { timeout: INSTALL_LIMIT_MS };

const scratch = scratchFolder();
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

// The first installation builds the package. The second runs the same script on the same files, and reuses that build.
userEnv["TURBO_CACHE_DIR"] = join(scratch, "builds");

const sources = {
  "a git URL": async (checkout: string) => `git+${pathToFileURL(checkout).href}`,
  async "a packed tarball"(checkout: string) {
    const packed = await succeed(checkout, "npm", "pack", "--silent", "--pack-destination", scratch);
    return join(scratch, packed.trim());
  },
};

describe.each(Object.entries(sources))("installed with npm from %s", (name, sourceOf) => {
  const project = join(scratch, name, "project");

  beforeAll(async () => {
    const checkout = copyCheckout(join(scratch, name.replaceAll(" ", "-")));
    writeFiles(project, PROJECT);
    await succeed(project, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline", await sourceOf(checkout));
    // Nothing may lean on the place where the package was built.
    rmSync(checkout, { recursive: true });
  }, INSTALL_LIMIT_MS);

  test("holds the build and the gRPC contract, and no source", () => {
    const files = readdirSync(join(project, "node_modules/millrace"), { recursive: true }) as string[];
    const expected =
      /^(package\.json|README\.md|LICENSE|dist(\/[^/]+\.(js|d\.ts)|\/(commonjs|dashboard).*)?|proto\b.*|node_modules\b.*)$/;
    const contract = ["proto/millrace/control.proto", "proto/grpc/health/v1/health.proto"];
    for (const file of ["LICENSE", "dist/dashboard/index.html", "dist/dashboard/app.js", ...contract])
      expect(files).toContain(file);
    expect(files.filter((file) => !expected.test(file))).toEqual([]);
  });

  test("has types that hold under strict, with no other package's types", async () => {
    const files = await succeed(project, join(root, "node_modules/.bin/tsc"), "--listFiles");
    const packages = files
      .split("\n")
      .flatMap((file) => file.split(`${project}/node_modules/`)[1]?.split("/")[0] ?? []);
    expect(new Set(packages)).toEqual(new Set(["millrace"]));
  });

  test("runs a job with its binary", async () => {
    const args = ["run", "word-count.ts", "--param", "input=books", "--until-idle", "--batch-interval", "100ms"];
    const stdout = await succeed(project, join(project, "node_modules/.bin/millrace"), ...args);
    expect(printedBatches(stdout).at(-1)?.lines.sort()).toEqual(["(a,3)", "(b,2)"]);
  });

  test("gives start and runBatches to a plain program", async () => {
    expect(JSON.parse(await succeed(project, process.execPath, "program.js"))).toEqual({
      means: [[["a", 1]], [["a", 2]]],
      doubles: [2, 4],
    });
  });

  test.runIf(name.includes("tarball"))("makes a project whose test passes, and whose job runs", LONG, async () => {
    const made = join(scratch, "a new project");
    await succeed(project, join(project, "node_modules/.bin/millrace"), "init", made);
    await succeed(made, "npm", "install", "--no-audit", "--no-fund", "--prefer-offline");
    expect(await succeed(made, "npm", "test")).toMatch(/pass 1\n.*fail 0\n/);
    const stdout = await succeed(made, "npm", "start", "--", "--until-idle", "--batch-interval", "100ms");
    expect(printedBatches(stdout).at(-1)?.lines).toContain("(the,3)");
  });

  test("lets a program import its entry points, and nothing else", () => {
    const names = [...entryPoints, "millrace/dist/cli.js", "millrace/driver-thread", "@millrace/shared"];
    const script = `for (const name of process.argv.slice(1)) console.log(await import(name).then(() => "ok", (e) => e.code))`;
    const { stdout } = runNode(["--input-type=module", "-e", script, ...names], { cwd: project });
    expect(stdout.trim().split("\n")).toEqual([
      ...entryPoints.map(() => "ok"),
      "ERR_PACKAGE_PATH_NOT_EXPORTED",
      "ERR_PACKAGE_PATH_NOT_EXPORTED",
      "ERR_MODULE_NOT_FOUND",
    ]);
  });
});
