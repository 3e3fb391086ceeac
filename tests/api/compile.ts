import { mkdirSync, readdirSync, symlinkSync } from "node:fs";
import { join } from "node:path";
import { publish, useSandbox } from "../support/fixtures.js";
import { root, TestProcess } from "../support/processes.js";

/** Compiles modules as a user's strict project would, against the built package. Gives tsc's errors. */
export async function compile(files: Record<string, string>): Promise<string[]> {
  const sandbox = useSandbox();
  mkdirSync(sandbox.path("node_modules"));
  symlinkSync(root, sandbox.path("node_modules/millrace"));
  for (const name of readdirSync(join(root, "node_modules")).filter((name) => !/^(\.|millrace$)/.test(name))) {
    symlinkSync(join(root, "node_modules", name), sandbox.path("node_modules", name));
  }
  const compilerOptions = { strict: true, module: "nodenext", types: ["node"], skipLibCheck: true, noEmit: true };
  const project = { "package.json": `{ "type": "module" }`, "tsconfig.json": JSON.stringify({ compilerOptions }) };
  for (const [name, text] of Object.entries({ ...project, ...files })) publish(sandbox.path(name), text);

  const tsc = join(root, "node_modules/.bin/tsc");
  const options = { cwd: sandbox.folder, env: sandbox.env };
  const { code, stdout, stderr } = await new TestProcess(tsc, ["--pretty", "false"], options).exited;
  const errors = stdout.split(/\n(?=\S)/).filter((error) => error.trim() !== "");
  if (code !== 0 && errors.length === 0) throw new Error(`tsc exited with ${code}: ${stderr}`);
  return errors;
}
