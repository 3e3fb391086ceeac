// The programs that tests need beside Node, installed with the system's package manager if they are missing.
import { spawnSync } from "node:child_process";
import { existsSync, readdirSync } from "node:fs";
import { fail, run, say } from "./commands.mjs";

const OLDEST_REDIS = 7;

/** `packages` names those that are not called what their program is. */
const INSTALLERS = [
  {
    command: "apt-get",
    refresh: ["update", "-qq"],
    install: ["install", "-y", "-qq"],
    packages: { ip: "iproute2", postgres: "postgresql" },
  },
  {
    command: "dnf",
    install: ["install", "-y"],
    packages: { "redis-server": "redis", ip: "iproute", postgres: "postgresql-server" },
  },
  {
    command: "zypper",
    install: ["--non-interactive", "install"],
    packages: { "redis-server": "redis", postgres: "postgresql-server" },
  },
  { command: "apk", install: ["add", "--no-cache"], packages: { "redis-server": "redis", postgres: "postgresql" } },
  { command: "pacman", install: ["-S", "--noconfirm"], packages: { "redis-server": "redis", postgres: "postgresql" } },
  {
    command: "brew",
    install: ["install"],
    packages: { "redis-server": "redis", postgres: "postgresql" },
    asUser: true,
  },
];

const DEBIAN_POSTGRES = "/usr/lib/postgresql";
const MAC_BROWSERS = ["/Applications/Chromium.app", "/Applications/Google Chrome.app"];

const isInstalled = (program) => spawnSync(program, ["--version"], { stdio: "ignore" }).error === undefined;

const hasBrowser = () =>
  Boolean(process.env.CHROMIUM) ||
  ["chromium", "chromium-browser", "google-chrome"].some(isInstalled) ||
  MAC_BROWSERS.some((path) => existsSync(path));

/** Debian keeps the server off the PATH, in a folder for each version. */
const hasPostgres = () =>
  isInstalled("postgres") ||
  (existsSync(DEBIAN_POSTGRES) &&
    readdirSync(DEBIAN_POSTGRES).some((version) => existsSync(`${DEBIAN_POSTGRES}/${version}/bin/postgres`)));

// Debian leaves /usr/sbin off an ordinary user's PATH.
const hasLogrotate = () => ["logrotate", "/usr/sbin/logrotate"].some(isInstalled);

/** `more` are the programs that only some callers need. */
export async function ensureSystemPackages(more = []) {
  const isThere = (program) =>
    ({ chromium: hasBrowser, postgres: hasPostgres, logrotate: hasLogrotate })[program]?.() ?? isInstalled(program);
  const missing = ["redis-server", "openssl", "git", ...more].filter((program) => !isThere(program));
  if (missing.length > 0) await installPrograms(missing);
  const version = /v=([\d.]+)/.exec(spawnSync("redis-server", ["--version"], { encoding: "utf8" }).stdout ?? "")?.[1];
  if (!(parseInt(version) >= OLDEST_REDIS)) {
    const found = version ? `is ${version}` : "does not run";
    fail(`Redis ${OLDEST_REDIS}.0 or later is needed, and redis-server ${found}. Put a newer one first on the PATH.`);
  }
}

async function installPrograms(programs) {
  const problem = `${programs.join(" and ")} ${programs.length > 1 ? "are" : "is"} missing`;
  const installer = INSTALLERS.find(({ command }) => isInstalled(command));
  if (!installer) fail(`${problem}, and no known package manager is here. Install by hand, and run this again.`);

  const packages = programs.map((program) => installer.packages[program] ?? program);
  const steps = [installer.refresh, [...installer.install, ...packages]]
    .filter(Boolean)
    .map((args) => [installer.command, ...args]);
  const script = steps.map((step) => step.join(" ")).join(" && ");
  const cure = `Run \`${script}\`${installer.asUser ? "" : " as root"}, and then this again.`;
  const needsSudo = !installer.asUser && process.getuid() !== 0;
  if (needsSudo && !isInstalled("sudo")) fail(`${problem}, and there is no sudo to install with. ${cure}`);

  say(`${problem}. Installing${needsSudo ? " with sudo" : ""}: ${script}`);
  // Without a terminal, sudo must refuse rather than wait for a password.
  const sudo = needsSudo ? ["sudo", ...(process.stdin.isTTY ? [] : ["-n"])] : [];
  const options = {
    stdio: ["inherit", process.stderr, "inherit"],
    env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" },
  };
  let code;
  // One unreachable source fails a refresh, yet the package may come from another. So only the last step counts.
  for (const step of steps) {
    const [command, ...args] = [...sudo, ...step];
    code = await run(command, args, options);
    if (code > 128) process.exit(code);
  }
  if (code !== 0) fail(`The installation failed. ${cure}`);
}
