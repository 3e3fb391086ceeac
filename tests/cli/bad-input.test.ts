import { once } from "node:events";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { describe, expect, it, onTestFinished } from "vitest";
import { example, publish, useSandbox } from "../support/fixtures.js";
import { freePort } from "../support/redis-server.js";

const job = (body, options = "") => `import { defineJob } from "millrace";
export default defineJob({ name: "j", ${options} }, (ssc, params) => {
  ${body}
});
`;
const GOOD = job(
  "ssc.queueStream([[1]]).print();",
  `params: { input: { description: "a folder" }, size: { default: 5 } }`,
);

async function expectRefusal(sandbox, args, code, ...patterns) {
  const exit = await sandbox.spawn(args).exited;
  for (const pattern of patterns) expect(exit.stderr).toMatch(pattern);
  expect(exit.stderr).not.toMatch(/^\s+at /m);
  expect(exit.stderr.split("\n").length).toBeLessThan(14);
  expect(exit).toMatchObject({ code, stdout: "" });
}

describe("a job file", () => {
  it.each([
    ["does not compile", "const x = ;\n", /job\.ts does not compile[^]*job\.ts:1:10[^]*Fix the file/],
    [
      "imports what is not installed",
      'import "no-such-package";\n',
      /Could not resolve "no-such-package"[^]*install the package/,
    ],
    [
      "misspells an import",
      'import { defineJobs } from "millrace";\ndefineJobs();\n',
      /No matching export .* "defineJobs"/,
    ],
    ["exports nothing", "export const x = 1;\n", /default export is not a job\. Add: export default defineJob/],
    ["exports its job by name", job("").replace("export default", "export const mine ="), /Add: export default mine;/],
    ["has no output", job("ssc.queueStream([[1]]).map((x) => x);"), /job\.ts:2:\d+: job "j" has no output.*print\(\)/],
    ["has an unknown option", job("", "interval: 5"), /no option "interval"\. The options are name, batchInterval/],
  ])("that %s is refused before anything starts", async (_, source, message) => {
    const sandbox = useSandbox();
    publish(sandbox.path("job.ts"), source);
    await expectRefusal(sandbox, ["run", "job.ts"], 1, message);
    expect(existsSync(sandbox.path(".millrace"))).toBe(false);
  });

  it("that is missing, or is a folder, is named", async () => {
    const sandbox = useSandbox();
    mkdirSync(sandbox.path("jobs"));
    await expectRefusal(sandbox, ["run", "nope.ts"], 2, /There is no job file .*nope\.ts\. Check the path/);
    await expectRefusal(sandbox, ["submit", "jobs"], 2, /jobs is not a job file\. Name a \.ts/);
  });

  it("runs as people save it: with a byte-order mark and CRLF, as UTF-16, or as CommonJS, in an odd folder", async () => {
    const sandbox = useSandbox();
    publish(sandbox.path("my #1 jöbs/part.ts"), Buffer.from('\ufeffexport const word = "größe";\r\n', "utf16le"));
    const source = `\ufeffconst { defineJob } = require("millrace");\r\nconst { word } = require("./part.ts");\r
module.exports = defineJob({ name: "j", batchInterval: 10 }, (ssc) => ssc.queueStream([[word]]).print());\r\n`;
    publish(sandbox.path("my #1 jöbs/job.js"), source);
    expect(await sandbox.millrace("run", "my #1 jöbs/job.js", "--until-idle", "--executors", "1")).toContain(
      "\ngröße\n",
    );
  });

  it("in a legacy code page is refused, and not run with its text changed", async () => {
    const sandbox = useSandbox();
    publish(sandbox.path("job.ts"), Buffer.from(job('ssc.queueStream([["größe"]]).print();'), "latin1"));
    await expectRefusal(sandbox, ["run", "job.ts"], 1, /job\.ts is not UTF-8.*line 3.*Save it as UTF-8/s);
  });
});

describe("wrong usage", () => {
  it.each([
    [["run", "job.ts"], /"input" is required\. Give it with --param input=VALUE[^]*input \(required\): a folder/],
    [["run", "job.ts", "-p", "input=x", "-p", "inptu=y"], /no parameter "inptu"[^]*size \(default: 5\)/],
    [["run", "job.ts", "-p", "input=x", "-p", "size=big"], /"size" must be a number, but is 'big'/],
    [["run", "job.ts", "-p", "input"], /Write it as NAME=VALUE/],
    [
      ["run", "job.ts", "--executor", "2"],
      /unknown option '--executor'[^]*Did you mean --executors[^]*millrace run --help/,
    ],
    [["run", "job.ts", "--executors", "0"], /Give a whole number, 1 or more/],
    [["run", "job.ts", "--batch-interval", "500"], /with its unit, such as 500ms/],
    [["run", "job.ts", "-p", "input=x", "--checkpoint", "s3://bucket"], /redis:\/\//],
    [["driver"], /required option '--checkpoint/],
    [["jobs", "--driver", "nowhere"], /"nowhere" is not an address\. Write it as HOST:PORT/],
    [["state", "export", "../j", "counts", "--checkpoint", "."], /cannot be a job's name/],
    [["sumbit"], /unknown command 'sumbit'[^]*Did you mean submit/],
  ])("%j exits with 2 and the cure", async (args, message) => {
    const sandbox = useSandbox();
    publish(sandbox.path("job.ts"), GOOD);
    await expectRefusal(sandbox, args, 2, message);
  });
});

describe("the surroundings", () => {
  it("a port in use", async () => {
    const taken = createServer().listen(0, "127.0.0.1");
    onTestFinished(() => void taken.close());
    await once(taken, "listening");
    const listen = ["--listen", `127.0.0.1:${taken.address().port}`];
    const message = /Cannot listen on 127\.0\.0\.1:\d+: the port is in use.*--listen/;
    const sandbox = useSandbox();
    await expectRefusal(sandbox, ["driver", "--checkpoint", "state", ...listen], 1, message);
    await expectRefusal(sandbox, ["executor", ...listen], 1, message);
  });

  it.each([
    ["jobs"],
    ["stop", "j"],
    ["submit", example("running-statistics")],
    ["state", "export", "j", "s"],
    ["executor", "--connect-timeout", "200ms"],
  ])("no driver for %s", async (...args) => {
    const driver = `127.0.0.1:${await freePort()}`;
    await expectRefusal(
      useSandbox(),
      [...args, "--driver", driver],
      1,
      `No driver answers at ${driver}: nothing listens there. Start one`,
    );
  });

  it.each([
    ["driver", "--listen", "127.0.0.1:0"],
    ["run", example("running-statistics")],
    ["state", "export", "j", "s"],
  ])("no Redis for %s, and its password is not shown", async (...args) => {
    const port = await freePort();
    const checkpoint = ["--checkpoint", `redis://:hunter2@127.0.0.1:${port}`];
    await expectRefusal(useSandbox(), [...args, ...checkpoint], 1, `127.0.0.1:${port}`, /^(?![^]*hunter2)/);
  });

  it("a checkpoint folder that is a file", async () => {
    const sandbox = useSandbox();
    writeFileSync(sandbox.path("state"), "mine");
    await expectRefusal(sandbox, ["run", example("running-statistics"), "--checkpoint", "state"], 2, /state.* folder/);
  });
});
