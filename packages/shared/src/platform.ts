/** What decides whether a process can load a native add-on. */
export interface Platform {
  /** As in `process.platform` and `process.arch`. */
  readonly os: string;
  readonly cpu: string;
  /** `glibc` or `musl` on Linux, and empty elsewhere. */
  readonly libc: string;
  /** Node's module version, and its release. */
  readonly abi: string;
  readonly node: string;
}
