/** What a process shows, and asks for, on every connection. */
export interface Security {
  readonly token: string;
  readonly tls?: Tls;
}

/** The contents of PEM files. */
export interface Tls {
  /** Whom to trust. Without it, the system's authorities. */
  readonly ca?: Buffer;
  /** A server needs one. A client needs one for a server that is `mutual`. */
  readonly identity?: { readonly cert: Buffer; readonly key: Buffer };
  /** Serve only clients with a certificate that `ca` signed. */
  readonly mutual: boolean;
  /** The name that certificates are checked against, in place of the host that is dialled. */
  readonly serverName?: string;
}
