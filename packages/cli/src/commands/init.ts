import { lstatSync } from "node:fs";
import { mkdir, writeFile } from "node:fs/promises";
import { dirname, join, resolve } from "node:path";
import { messageOf, MillraceError } from "@millrace/shared";
import type { CommandSpec } from "../command.js";
import { packOwnPackage, readOwnManifest } from "../init/own-package.js";
import { SCRIPTS, settingsFiles, SOURCES, TOOLS } from "../init/project-files.js";
import { print } from "../terminal.js";

export const command: CommandSpec = {
  details: "It overwrites nothing. The project gets a copy of this Millrace, in vendor/.",
  examples: ["init my-job", "init"],
  flags: () => [],
  action: init,
};

async function init(folder = "."): Promise<void> {
  if (folder.trim() === "")
    throw new MillraceError("usage", "The folder's name is blank. Give one, or . for this one.");
  const exists = (path: string): boolean => {
    try {
      return lstatSync(join(folder, path), { throwIfNoEntry: false }) !== undefined;
    } catch (error) {
      throw cannotWrite(folder, error);
    }
  };
  const manifest = await readOwnManifest();
  const tarball = `vendor/millrace-${manifest.version}.tgz`;
  const taken = [...Object.keys(SOURCES), tarball].filter(exists);
  if (taken.length > 0) {
    const cure = "Name another folder, as in `millrace init my-job`.";
    throw new MillraceError(
      "refused",
      `${resolve(folder)} already has ${taken.join(", ")}. Nothing was written. ${cure}`,
    );
  }

  const settings = settingsFiles(`file:${tarball}`, manifest.devDependencies);
  const kept = Object.keys(settings).filter(exists);
  const all = { ...settings, ...SOURCES, [tarball]: await packOwnPackage(manifest) };
  const files = Object.entries(all).filter(([path]) => !kept.includes(path));
  try {
    for (const [path] of files) await mkdir(dirname(join(folder, path)), { recursive: true });
    for (const [path, content] of files) await writeFile(join(folder, path), content, { flag: "wx" });
  } catch (error) {
    throw cannotWrite(folder, error);
  }

  const install = kept.includes("package.json")
    ? [
        `npm pkg set type=module ${Object.entries(SCRIPTS)
          .map(([name, text]) => quoted(`scripts.${name}=${text}`))
          .join(" ")}`,
        `npm install ./${tarball}`,
        `npm install --save-dev ${TOOLS.map((tool) => `${tool}@${manifest.devDependencies[tool]}`).join(" ")}`,
      ]
    : ["npm install"];
  const enter = resolve(folder) === process.cwd() ? [] : [`cd ${quoted(folder.replace(/^-/, "./-"))}`];
  const sections = {
    [`Written in ${resolve(folder)}`]: files.map(([path]) => path),
    "There already, and left alone": kept,
    Next: [...enter, ...install, "npm test", "npm start"],
  };
  for (const [title, lines] of Object.entries(sections))
    if (lines.length > 0) await print(`${title}:\n${lines.map((line) => `  ${line}\n`).join("")}`);
}

function cannotWrite(folder: string, error: unknown): MillraceError {
  const cure = "Name a folder that you may write to.";
  return new MillraceError("refused", `No project can be made in ${resolve(folder)} (${messageOf(error)}). ${cure}`);
}

/** Quotes text, if needed, so that a shell reads it as one word. */
function quoted(text: string): string {
  return /^[\w./-]+$/.test(text) ? text : `'${text.replaceAll("'", `'\\''`)}'`;
}
