import { MillraceError, type Platform } from "@millrace/shared";
import type { Build } from "./binaries.js";

/** A package, or an add-on of the job's own, that works only where one of its builds does. */
export interface NativePackage {
  readonly name: string;
  readonly builds: readonly Build[];
  /** Its binary is built or downloaded by a script, for the machine and the Node that install it. */
  readonly madeOnInstall?: boolean;
}

const NODE_BY_ABI: Readonly<Record<string, number>> = { 108: 18, 115: 20, 127: 22, 131: 23, 137: 24, 141: 25 };

export function unfitFor(platform: Platform, natives: readonly NativePackage[]): NativePackage[] {
  return natives.filter(({ builds }) => !builds.some((build) => fits(build, platform)));
}

/** For a process of a cluster. `who` has the platform, such as `the driver`. */
export function checkPlatform(natives: readonly NativePackage[], platform: Platform, who: string): void {
  const unfit = unfitFor(platform, natives);
  if (unfit.length > 0) throw refusal(unfit, platform, who, cureForCluster(unfit, platform));
}

/** For `millrace run`. Many packages load their binary at its first use, which would fail a record and not the job. */
export function checkOwnPlatform(natives: readonly NativePackage[], platform: Platform): void {
  const unfit = unfitFor(platform, natives);
  if (unfit.length === 0) return;
  const command = unfit.every(({ madeOnInstall }) => madeOnInstall) ? "npm rebuild" : "npm ci";
  throw refusal(unfit, platform, "this machine", `Run \`${command}\` here, with this release of Node.`);
}

function fits(build: Build, platform: Platform): boolean {
  return (["os", "cpu", "libc", "abi"] as const).every(
    (field) => (build[field] ?? platform[field]) === platform[field],
  );
}

function refusal(unfit: readonly NativePackage[], platform: Platform, who: string, cure: string): MillraceError {
  const lines = unfit.map(
    ({ name, builds }) => `  ${name} is built for ${[...new Set(builds.map(describe))].join(" and ")}`,
  );
  return new MillraceError(
    "refused",
    `The job has native code that cannot run on ${who}, which is ${describe(platform)}:\n${lines.join("\n")}\n${cure}`,
  );
}

function describe({ os, cpu, libc, abi, node }: Build & Partial<Platform>): string {
  const major = node?.split(".")[0] ?? NODE_BY_ABI[abi ?? ""];
  const release = major ? `with Node ${major}` : abi && `with Node ABI ${abi}`;
  return [os, cpu, libc && `(${libc})`, release].filter(Boolean).join(" ");
}

/** The install is made in a copy, since it would also replace the binaries that this machine's tools need. */
function cureForCluster(unfit: readonly NativePackage[], platform: Platform): string {
  const { os, cpu, libc, node } = platform;
  const major = node.split(".")[0]!;
  const inCopy = (command: string): string =>
    `  cp -R . ../for-cluster\n  (cd ../for-cluster && ${command})\n  npx millrace submit ../for-cluster/JOB-FILE`;
  // npm can fetch the packages of another platform, but an install script only serves the machine that runs it.
  if (!unfit.some(({ madeOnInstall }) => madeOnInstall)) {
    const install = `npm ci --ignore-scripts --os=${os} --cpu=${cpu}${libc ? ` --libc=${libc}` : ""}`;
    return `Install the packages for that platform in a copy of your project, and submit the copy:\n${inCopy(install)}`;
  }
  const onlyNodeDiffers = unfit.every(({ builds }) => builds.some((one) => fits({ ...one, abi: undefined }, platform)));
  const rebuild = onlyNodeDiffers
    ? `Switch to Node ${major}, run \`npm rebuild\` in your project, and submit the job again.`
    : `Run \`npm ci\` on such a machine with Node ${major}, and submit the job from there.`;
  if (os !== "linux") return rebuild;
  // The slim image would lack a compiler, and a later Debian's binaries may need a newer C library than the cluster's.
  const image = `node:${major}-${libc === "musl" ? "alpine" : "bookworm"}`;
  const docker = `docker run --rm --platform linux/${cpu === "x64" ? "amd64" : cpu} -v "$PWD":/app -w /app ${image} npm ci`;
  return `${rebuild}\nOr let Docker install the packages in a copy of your project, and submit the copy:\n${inCopy(docker)}`;
}
