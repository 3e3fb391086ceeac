import { execFile } from "node:child_process";
import { cp, mkdtemp, readFile, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { promisify } from "node:util";
import { codeOf, messageOf, MillraceError } from "@millrace/shared";
import { packageFile } from "../files.js";

export interface OwnManifest {
  readonly version: string;
  readonly files: readonly string[];
  readonly devDependencies: Readonly<Record<string, string>>;
}

export async function readOwnManifest(): Promise<OwnManifest> {
  return JSON.parse(await readFile(packageFile, "utf8")) as OwnManifest;
}

/**
 * Packs the running Millrace as a tarball. A new project cannot depend on it by name, because that name belongs to
 * another package on the npm registry. Nor can it use this path, which may be inside a container or in npx's cache.
 */
export async function packOwnPackage(manifest: OwnManifest): Promise<Buffer> {
  const stage = await mkdtemp(join(tmpdir(), "millrace-init-"));
  try {
    for (const name of manifest.files) await cp(new URL(name, packageFile), join(stage, name), { recursive: true });
    await cp(new URL("LICENSE", packageFile), join(stage, "LICENSE"));
    // It is built already, and its scripts would try to build it again.
    await writeFile(join(stage, "package.json"), JSON.stringify({ ...manifest, scripts: undefined }, undefined, 2));
    const options = ["--offline", "--no-dry-run", "--pack-destination=.", "--cache=.cache", "--loglevel=error"];
    await promisify(execFile)("npm", ["pack", ...options], { cwd: stage }).catch((error: unknown) => {
      const cause = codeOf(error) === "ENOENT" ? "npm is not on the PATH" : messageOf(error).trim();
      throw new MillraceError("refused", `Millrace cannot be packed for the project (${cause}). Check \`npm -v\`.`);
    });
    return await readFile(join(stage, `millrace-${manifest.version}.tgz`));
  } finally {
    await rm(stage, { recursive: true, force: true });
  }
}
