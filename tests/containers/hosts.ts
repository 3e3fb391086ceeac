import { randomBytes } from "node:crypto";
import { appendFileSync, chmodSync, chownSync, existsSync, mkdirSync, rmSync, statSync } from "node:fs";
import { join } from "node:path";
import { onTestFailed, onTestFinished } from "vitest";
import { scratchFolder } from "../packaging/checkout.js";
import { TestProcess } from "../support/processes.js";
import type { Image } from "./images.js";
import { run } from "./programs.js";

export interface Mount {
  readonly source: string;
  readonly target: string;
  readonly readOnly?: boolean;
}

export interface ContainerOptions {
  /** What other containers call it. */
  readonly name: string;
  readonly image: Image;
  readonly mounts: readonly Mount[];
  readonly offline?: boolean;
}

export interface Container {
  readonly address: string;
  readonly exec: (command: readonly string[], env?: Readonly<Record<string, string>>) => TestProcess;
  /** Pulls its cable, or plugs it in again. */
  setLink(state: "up" | "down"): void;
}

/** Takes the image's folder, then "MODE SOURCE TARGET" for each mount, then "--" and the command. */
const ENTER = `
  set -e
  files=$1; shift
  mount --bind -o ro "$files" "$files"
  mount -t proc proc "$files/proc"
  while [ "$1" != -- ]; do mount --bind -o "$1" "$2" "$files$3"; shift 3; done
  shift; exec "$@"`;

/**
 * What a container engine does, as far as the tests need it. A container is an image's files, read-only, with its
 * user and mounts, in a network namespace of its own. The bridge has a namespace too, so nothing leads off the machine.
 */
export class Hosts {
  readonly folder = scratchFolder();
  private readonly bridge = `millrace-${randomBytes(4).toString("hex")}`;
  private readonly namespaces: string[] = [];
  private readonly processes: [name: string, process: TestProcess][] = [];

  /** They last for the current test. */
  constructor() {
    onTestFinished(() => this.close());
    onTestFailed(() => {
      for (const [name, { stderr }] of this.processes) if (stderr) console.error(`${name}: ${stderr.slice(-3000)}`);
    });
    this.addNamespace(this.bridge);
    run("ip", "-n", this.bridge, "link", "add", "switch", "up", "type", "bridge");
    appendFileSync(join(this.folder, "hosts"), "127.0.0.1 localhost\n");
  }

  /** A new volume takes its owner from what it covers in the image of the first container to mount it. */
  volume(name: string, image: Image, target: string): string {
    const [path, covered] = [join(this.folder, `volume-${name}`), join(image.files, target)];
    if (mkdirSync(path, { recursive: true }) && existsSync(covered))
      chownSync(path, statSync(covered).uid, statSync(covered).gid);
    return path;
  }

  add({ name, image, mounts, offline }: ContainerOptions): Container {
    const number = this.namespaces.length + 1;
    const [namespace, cable, address] = [`${this.bridge}-${number}`, `cable${number}`, `10.77.0.${number}`];
    this.addNamespace(namespace);
    if (!offline) {
      run("ip", "-n", this.bridge, "link", "add", cable, "type", "veth", "peer", "eth0", "netns", namespace);
      run("ip", "-n", this.bridge, "link", "set", cable, "master", "switch", "up");
      run("ip", "-n", namespace, "address", "add", `${address}/24`, "dev", "eth0");
      run("ip", "-n", namespace, "link", "set", "eth0", "up");
      appendFileSync(join(this.folder, "hosts"), `${address} ${name}\n`);
    }

    const temporary = join(this.folder, `tmp-${number}`);
    mkdirSync(temporary);
    chmodSync(temporary, 0o1777);
    const all: Mount[] = [
      { source: temporary, target: "/tmp" },
      { source: join(this.folder, "hosts"), target: "/etc/hosts", readOnly: true },
      ...["/dev/null", "/dev/urandom"].map((device) => ({ source: device, target: device })),
      ...mounts,
    ];
    for (const folder of ["proc", "dev"]) mkdirSync(join(image.files, folder), { recursive: true });
    for (const { source, target } of all) {
      if (statSync(source).isDirectory()) mkdirSync(join(image.files, target), { recursive: true });
      else appendFileSync(join(image.files, target), "");
    }
    const [uid, gid] = image.user.split(":");
    const enter = [
      ...["netns", "exec", namespace, "sh", "-c", ENTER, "sh", image.files],
      ...all.flatMap(({ source, target, readOnly }) => [readOnly ? "ro" : "rw", source, target]),
      ...["--", "setpriv", "--no-new-privs", "unshare", `--root=${image.files}`, `--wd=${image.workingDir}`],
      ...[`--setuid=${uid}`, `--setgid=${gid}`, "/usr/bin/env", "-i", ...image.env],
    ];
    return {
      address,
      exec: (command, env = {}) => {
        const variables = Object.entries(env).map(([key, value]) => `${key}=${value}`);
        const child = new TestProcess("ip", [...enter, ...variables, ...command], { cwd: "/", env: process.env });
        this.processes.push([name, child]);
        return child;
      },
      setLink: (state) => void run("ip", "-n", this.bridge, "link", "set", cable, state),
    };
  }

  private addNamespace(name: string): void {
    run("ip", "netns", "add", name);
    this.namespaces.push(name);
    run("ip", "-n", name, "link", "set", "lo", "up");
  }

  private async close(): Promise<void> {
    await Promise.all(this.processes.map(([, child]) => child.kill()));
    for (const name of this.namespaces) run("ip", "netns", "delete", name);
    rmSync(this.folder, { recursive: true, force: true });
  }
}
