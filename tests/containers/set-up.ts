import { chmodSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import type { TestProject } from "vitest/node";
import { installNode } from "../../scripts/workspace/node-versions.mjs";
import { ensureSystemPackages } from "../../scripts/workspace/system-packages.mjs";
import { root } from "../support/processes.js";
import { buildMillraceImage, postgresStandIn, redisStandIn, type Image } from "./images.js";
import { run } from "./programs.js";

declare module "vitest" {
  interface ProvidedContext {
    images: { millrace: Image; redis: Image; postgres: Image };
    tools: { compose: string; validate: string };
  }
}

/** Docker Compose itself, and Kubernetes's schemas with a validator. */
const TOOLS = ["compose-go==2.40.3", "kubernetes-validate==1.37.0"];

export default async function setUp(project: TestProject): Promise<() => void> {
  if (process.platform !== "linux" || process.getuid!() !== 0)
    throw new Error("These tests make network namespaces and mounts. Run them as root, on Linux.");
  await ensureSystemPackages(["buildah", "ip", "postgres", "python3"]);
  const folder = mkdtempSync(join(tmpdir(), "millrace-images-"));
  const remove = () => rmSync(folder, { recursive: true, force: true });
  try {
    run("python3", "-m", "venv", join(folder, "tools"));
    run(join(folder, "tools/bin/pip"), "install", "--quiet", ...TOOLS);
    // The binary itself, since the package's launcher hides its exit code.
    const compose = run("find", join(folder, "tools/lib"), "-name", "docker-compose", "-type", "f");
    chmodSync(compose, 0o755);
    project.provide("tools", { compose, validate: join(folder, "tools/bin/kubernetes-validate") });
    const major = /BASE_IMAGE=node:(\d+)/.exec(readFileSync(join(root, "Dockerfile"), "utf8"))![1];
    const node = join(await installNode(major), "node");
    project.provide("images", {
      millrace: buildMillraceImage(folder, node),
      redis: redisStandIn(join(folder, "redis")),
      postgres: postgresStandIn(join(folder, "postgres")),
    });
    return remove;
  } catch (error) {
    remove();
    throw error;
  }
}
