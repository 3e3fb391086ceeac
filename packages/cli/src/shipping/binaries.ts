import { readFileSync } from "node:fs";
import { join } from "node:path";
import type { Manifest } from "./packages.js";

/** What a binary was built for, in Node's words. A missing field fits every value. */
export interface Build {
  readonly os?: string;
  readonly cpu?: string;
  readonly libc?: string;
  /** Node's module version. Add-ons that use Node-API have none, and work with every release of Node. */
  readonly abi?: string;
}

// The numbers that each format's header has for a processor.
const ELF_CPUS: Readonly<Record<number, string>> = {
  3: "ia32",
  21: "ppc64",
  22: "s390x",
  40: "arm",
  62: "x64",
  183: "arm64",
  243: "riscv64",
  258: "loong64",
};
const MACH_O_CPUS: Readonly<Record<number, string>> = { 0x0100_0007: "x64", 0x0100_000c: "arm64" };
const PE_CPUS: Readonly<Record<number, string>> = { 0x14c: "ia32", 0x8664: "x64", 0xaa64: "arm64" };

/** An add-on has one of these. A library that is merely named `.node`, as one of better-sqlite3's is, has none. */
const REGISTERS = ["napi_register_module_v", "napi_module_register", "node_register_module_v", "node_module_register"];

/** Reads what an add-on was built for from the file itself. Gives `undefined` for a file that is no add-on. */
export function buildOfAddOn(folder: string, name: string): Build | undefined {
  const bytes = readFileSync(join(folder, name));
  const target = bytes.length >= 64 && REGISTERS.some((symbol) => bytes.includes(symbol)) ? targetOf(bytes) : undefined;
  return target && { ...target, abi: abiOf(bytes, folder, name) };
}

/** The builds that a package for one platform declares, such as `@img/sharp-linux-x64`. */
export function declaredBuilds({ os, cpu, libc }: Manifest): Build[] {
  const choices = (field: Manifest["os"]): (string | undefined)[] => {
    const allowed = [field ?? []].flat().filter((value) => !value.startsWith("!"));
    return allowed.length > 0 ? allowed : [undefined];
  };
  if (choices(cpu).includes("wasm32")) return [{}];
  if (os === undefined) return [];
  return choices(os).flatMap((os) => choices(cpu).flatMap((cpu) => choices(libc).map((libc) => ({ os, cpu, libc }))));
}

function targetOf(bytes: Buffer): Build | undefined {
  const magic = bytes.toString("hex", 0, 4);
  if (magic === "7f454c46") {
    const cpu = ELF_CPUS[bytes[5] === 2 ? bytes.readUInt16BE(18) : bytes.readUInt16LE(18)] ?? "unknown";
    const needs = (library: string): boolean => bytes.includes(`\0${library}`);
    if (bytes[7] === 9) return { os: "freebsd", cpu };
    if (needs("liblog.so\0")) return { os: "android", cpu };
    return {
      os: "linux",
      cpu,
      libc: needs("libc.so.6\0") ? "glibc" : needs("libc.musl-") || needs("libc.so\0") ? "musl" : undefined,
    };
  }
  if (magic === "cffaedfe") return { os: "darwin", cpu: MACH_O_CPUS[bytes.readUInt32LE(4)] ?? "unknown" };
  if (magic === "cafebabe") return { os: "darwin" };
  if (!magic.startsWith("4d5a")) return undefined;
  const machineAt = bytes.readUInt32LE(0x3c) + 4;
  return { os: "win32", cpu: (machineAt + 2 <= bytes.length && PE_CPUS[bytes.readUInt16LE(machineAt)]) || "unknown" };
}

function abiOf(bytes: Buffer, folder: string, name: string): string | undefined {
  const entry = bytes.indexOf("node_register_module_v");
  if (entry >= 0) return /\d+/.exec(bytes.toString("latin1", entry, entry + 30))?.[0];
  if (!bytes.includes("node_module_register\0")) return undefined;
  // The oldest kind of add-on has no symbol that tells. Its file's name may, or what node-gyp left beside it.
  return /(?:abi|node-v)(\d+)/.exec(name)?.[1] ?? abiOfLocalBuild(folder);
}

function abiOfLocalBuild(folder: string): string | undefined {
  try {
    return /"node_module_version": (\d+)/.exec(readFileSync(join(folder, "build/config.gypi"), "utf8"))?.[1];
  } catch {
    return undefined;
  }
}
