/** The credentials that a process presents to others, and requires from them, on every connection. */
export interface Security {
  readonly token: string;
  readonly tls?: Tls;
}

/** The contents of PEM files. */
export interface Tls {
  /** The certificate authority to trust. The default is the system's list. */
  readonly ca?: Buffer;
  /** This process's own certificate. A server always needs one, and a client needs one if the server is `mutual`. */
  readonly identity?: { readonly cert: Buffer; readonly key: Buffer };
  /** Serve only clients with a certificate that `ca` signed. */
  readonly mutual: boolean;
  /** The name that certificates are checked against, in place of the host that is dialled. */
  readonly serverName?: string;
}
