// No image is pulled. The real Dockerfile is built on a base that is put together from this machine's own programs
// and the version of Node that the Dockerfile names.
import { chownSync, cpSync, mkdirSync, realpathSync, symlinkSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { programPath } from "../support/postgres-server.js";
import { root } from "../support/processes.js";
import { run } from "./programs.js";

export interface Image {
  /** The folder that holds its files. */
  readonly files: string;
  readonly user: string;
  readonly workingDir: string;
  readonly entrypoint: readonly string[];
  readonly env: readonly string[];
}

const PATH = "PATH=/usr/local/bin:/usr/bin:/bin";
/** What the Dockerfile and the scripts that pnpm writes call. */
const SHELL_TOOLS = "sh cat chown dirname env ln mkdir mv readlink rm sed uname".split(" ");

const find = (program: string) => realpathSync(run("sh", "-c", 'command -v "$0"', program));

function copyPrograms(files: string, programs: readonly string[]): void {
  for (const folder of ["usr/bin", "usr/local/bin", "etc", "tmp", "root"])
    mkdirSync(join(files, folder), { recursive: true });
  symlinkSync("usr/bin", join(files, "bin"));
  for (const program of programs) {
    cpSync(find(program), join(files, "usr/bin", basename(program)));
    const libraries: string[] = run("ldd", find(program)).match(/\/\S+/g) ?? [];
    // Native add-ons link to parts of the C library that these programs may not.
    const libc = libraries.find((path) => path.endsWith("/libc.so.6"))!;
    libraries.push(...["libdl.so.2", "libpthread.so.0", "librt.so.1"].map((name) => join(dirname(libc), name)));
    for (const library of libraries) cpSync(realpathSync(library), join(files, library));
  }
}

export function buildMillraceImage(folder: string, node: string): Image {
  const storage = ["--storage-driver=vfs", `--root=${folder}/storage`, `--runroot=${folder}/run`];
  const buildah = (...args: string[]) => run("buildah", ...storage, ...args);

  const base = buildah("from", "scratch");
  const files = buildah("mount", base);
  copyPrograms(files, [node, ...SHELL_TOOLS]);
  cpSync(dirname(dirname(find("npm"))), join(files, "usr/lib/npm"), { recursive: true });
  for (const name of ["npm", "npx"]) symlinkSync(`../lib/npm/bin/${name}-cli.js`, join(files, "usr/bin", name));
  // The build must reach the registry as this machine does.
  const env = [PATH, `npm_config_registry=${run("npm", "config", "get", "registry")}`];
  if (process.env.NODE_EXTRA_CA_CERTS) {
    cpSync(realpathSync(process.env.NODE_EXTRA_CA_CERTS), join(files, "etc/authorities.pem"));
    env.push("NODE_EXTRA_CA_CERTS=/etc/authorities.pem");
  }
  buildah("config", ...env.map((variable) => `--env=${variable}`), base);
  buildah("commit", "--quiet", "--rm", base, "localhost/base");

  const flags = ["--isolation=chroot", "--pull-never", "--layers=false", "--build-arg=BASE_IMAGE=localhost/base"];
  buildah("build", ...flags, "--tag=localhost/millrace", root);
  const { User, WorkingDir, Entrypoint, Env } = JSON.parse(buildah("inspect", "localhost/millrace")).OCIv1.config;
  const built = buildah("mount", buildah("from", "--pull-never", "localhost/millrace"));
  return { files: built, user: User, workingDir: WorkingDir, entrypoint: Entrypoint, env: Env };
}

/** Like the official image, it runs Redis in /data as user 999. */
export function redisStandIn(files: string): Image {
  copyPrograms(files, ["redis-server", "redis-cli", "redis-check-aof", ..."sh cat env grep head sed tail".split(" ")]);
  mkdirSync(join(files, "data"));
  chownSync(join(files, "data"), 999, 999);
  return { files, user: "999:999", workingDir: "/data", entrypoint: [], env: [PATH] };
}

/** Like the official image, it makes a database on its first start, with the password in POSTGRES_PASSWORD_FILE. */
export function postgresStandIn(files: string): Image {
  const [programs, data] = [dirname(find(programPath("postgres"))), "/var/lib/postgresql/data"];
  copyPrograms(files, ["sh", "env", ...["postgres", "initdb", "pg_isready"].map((name) => join(programs, name))]);
  // The server finds its other files from where it is installed.
  for (const folder of [dirname(programs), "/usr/share/postgresql", "/usr/share/zoneinfo"])
    cpSync(folder, join(files, folder), { recursive: true, verbatimSymlinks: true });
  writeFileSync(join(files, "etc/passwd"), "postgres:x:70:70::/tmp:/bin/sh\n");
  mkdirSync(join(files, data), { recursive: true });
  chownSync(join(files, data), 70, 70);
  const start = `
    if [ ! -e "$PGDATA/PG_VERSION" ]; then
      initdb --no-sync --encoding=UTF8 --auth=scram-sha-256 --pwfile="$POSTGRES_PASSWORD_FILE" || exit
      echo "host all all all scram-sha-256" >> "$PGDATA/pg_hba.conf"
    fi
    exec "$@" -c "listen_addresses=*" -c unix_socket_directories= -c jit=off`;
  const env = [`PATH=${programs}:/usr/bin`, `PGDATA=${data}`];
  return { files, user: "70:70", workingDir: "/", entrypoint: ["sh", "-c", start, "sh"], env };
}
