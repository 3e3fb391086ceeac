import { renameSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { publish, useSandbox } from "../support/fixtures.js";
import { writeProject } from "../support/job-project.js";
import { until, type Sandbox } from "../support/processes.js";

/** For each line it prints a label, and how many lines it has seen. */
const job = ({ name = "edited", operator = "seen", top = "", from = "./label.js" } = {}) => `
  import { defineJob } from "millrace";
  import { label } from "${from}";
  ${top}
  export default defineJob({ name: "${name}", batchInterval: 100, partitions: 1 }, (ssc) => {
    ssc.textFileStream("input")
      .map((line) => ["all", label(line)])
      .mapWithState((key, text, state) => {
        state.update((state.getOption() ?? 0) + 1);
        return text + " #" + state.get();
      }, { name: "${operator}" })
      .foreachRDD(async (rdd) => (await rdd.collect()).forEach((line) => console.log(line)));
  });`;

const label = (text: string) => `export const label = (line) => ${text};`;

function watch(sandbox: Sandbox, ...flags: string[]) {
  const run = sandbox.spawn(["run", "job.ts", "--watch", "--executors", "1", "--ui", "off", ...flags]);
  let lines = 0;
  return {
    run,
    /** Saves the files by renaming drafts over them, and waits for what is said next. */
    save: async (files: Record<string, string>, said: RegExp) => {
      const from = run.stderr.length;
      writeProject(sandbox.folder, files);
      await until(`it says ${said}`, () => {
        expect(run.running, run.stderr).toBe(true);
        return said.test(run.stderr.slice(from));
      });
    },
    /** Gives the job lines until one comes out with the label. Each must be counted on top of all before it. */
    answers: (expected: string) =>
      until(`the job prints ${expected}`, async () => {
        publish(sandbox.path("input", `${run.pid}-${++lines}`), "x\n");
        const [, text] = await run.prints(new RegExp(`^(\\w+) #${lines}$`, "m"));
        return text === expected && lines;
      }),
  };
}

it("replaces the job at each save, keeps its state, and keeps the old code while the new cannot run", async () => {
  const sandbox = useSandbox();
  writeProject(sandbox.folder, { "job.ts": job(), "label.ts": "export const label = (" });
  const { run, save, answers } = watch(sandbox);
  await run.prints(/does not compile.*The job is not running\. Waiting for a save/s);
  await save({ "label.ts": label('"one"') }, /Running "edited"/);
  await answers("one");

  renameSync(sandbox.path("label.ts"), sandbox.path("label.ts~"));
  for (const text of ["", label('"half'), label('"two"')]) writeFileSync(sandbox.path("label.ts"), text);
  await run.prints(/label\.ts changed\.\nReplaced "edited" after batch \d+\.\n/);
  await answers("two");

  const kept = (cause: string) => new RegExp(`${cause}.*The old code keeps running`, "s");
  await save({ "job.ts": job({ operator: "other" }) }, kept("--rename seen=other.*press Ctrl-C"));
  await save({ "job.ts": job({ name: "other" }) }, kept('name changed to "other"'));
  await save(
    { "job.ts": job({ top: 'console.error("spinning"); for (;;) await new Promise((go) => setTimeout(go, 50));' }) },
    /spinning/,
  );
  await save({ "job.ts": job({ from: "./lib/new.js" }) }, kept("Could not resolve"));
  await answers("two");

  // Neither of these files was known when the last version ran.
  const reads = `import { readFileSync } from "node:fs";
    const text = readFileSync(new URL("text.txt", import.meta.url), "utf8");
    ${label("text")}`;
  await save({ "lib/new.ts": reads }, kept("ENOENT"));
  await save({ "lib/text.txt": "three" }, /Replaced/);
  await answers("three");
  await save({ "lib/text.txt": "four" }, /text\.txt changed\.\nReplaced/);
  await answers("four");

  await save({ "lib/new.ts": label('line === "x" ? "five" : line.no.such') }, /Replaced/);
  const counted = await answers("five");
  await save({ "input/fails": "bad\n" }, /Job "edited" failed.*Save a fix/s);
  await save({ "lib/new.ts": label('"six"') }, /Resuming "edited"/);
  await run.prints(new RegExp(`^six #${counted + 1}$`, "m"));

  run.signal("SIGINT");
  expect((await run.exited).code).toBe(0);
  expect(await sandbox.exportState("edited", "seen", "--checkpoint", ".millrace")).toEqual([["all", counted + 1]]);
});

it("drops state only once, follows a package, and gives up a file that the job writes", async () => {
  const sandbox = useSandbox();
  const store = (text: string) => `exports.keep = (path) => (require("fs").appendFileSync(path, "x"), "${text}");`;
  writeProject(sandbox.folder, { "job.ts": job(), "label.ts": label("line"), "input/0": "x\n" });
  await sandbox.millrace("run", "job.ts", "--until-idle", "--executors", "1");

  writeProject(sandbox.folder, {
    "app.db": "",
    "node_modules/store/index.js": store("one"),
    "label.ts": `import { keep } from "store"; ${label('keep(__dirname + "/app.db")')}`,
  });
  const { run, save, answers } = watch(sandbox, "--drop-state", "seen");
  await run.prints(/Running/);
  while (!run.stderr.includes("app.db keeps changing")) {
    const from = run.stderr.length;
    await answers("one");
    await until("it is replaced", () => /app\.db.*Replaced/s.test(run.stderr.slice(from)));
  }
  await save({ "node_modules/store/index.js": store("two") }, /store\/index\.js changed\.\nReplaced/);
  await answers("two");
});

it("refuses a command that no save can mend", async () => {
  const sandbox = useSandbox();
  const refusals: [string[], RegExp][] = [
    [[], /There is no job file/],
    [["--until-idle"], /'--watch' cannot be used with option '--until-idle'/],
  ];
  for (const [flags, message] of refusals)
    expect(await watch(sandbox, ...flags).run.exited).toMatchObject({
      code: 2,
      stderr: expect.stringMatching(message),
    });
});
