// npm runs this before it packs the package, also when it installs from a git URL.
import { setUp } from "./workspace/set-up.mjs";

// pnpm runs it after every install in the workspace, where nobody asked for a build.
const isWorkspaceInstall = process.env.npm_config_user_agent?.startsWith("pnpm/");

// A cached build is laid over dist/, and would leave an older build's files to be packed with it.
if (!isWorkspaceInstall) await setUp("--force");
