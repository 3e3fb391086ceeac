// npm runs this before it packs the package, and twice when it installs from a git URL.
import { rmSync } from "node:fs";
import { join } from "node:path";
import { root } from "./workspace/commands.mjs";
import { setUp } from "./workspace/set-up.mjs";

// pnpm runs it after every install in the workspace, where nobody asked for a build.
if (!process.env.npm_config_user_agent?.startsWith("pnpm/")) {
  // A cached build is laid over dist/, and would leave an older build's files to be packed with it.
  rmSync(join(root, "dist"), { recursive: true, force: true });
  await setUp();
}
