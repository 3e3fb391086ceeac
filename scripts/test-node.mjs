// `npm run test:node`: runs the tests on each later Node version that Millrace supports. Arguments go to Vitest.
// NODE_VERSIONS=24 chooses among them.
import { delimiter } from "node:path";
import { fail, run, say } from "./workspace/commands.mjs";
import { installNode, NODE_VERSIONS } from "./workspace/node-versions.mjs";

const failed = [];
for (const major of process.env.NODE_VERSIONS?.split(",") ?? Object.keys(NODE_VERSIONS)) {
  const folder = await installNode(major);
  say(`== Node ${NODE_VERSIONS[major]}`);
  // With this Node first on the PATH, Vitest and every process that a test starts run on it.
  const env = { ...process.env, PATH: `${folder}${delimiter}${process.env.PATH}` };
  const code = await run(`${folder}/node`, ["scripts/test.mjs", ...process.argv.slice(2)], { env });
  // A code above 128 means a signal, such as Ctrl-C.
  if (code > 128) process.exit(code);
  if (code !== 0) failed.push(major);
}
if (failed.length > 0) fail(`The tests failed on Node ${failed.join(" and ")}.`);
