import type { OutgoingHttpHeaders, ServerResponse } from "node:http";

/** Plain text that a browser may do nothing with, unless `headers` say otherwise. */
export function reply(
  response: ServerResponse,
  status: number,
  body: string | Uint8Array,
  headers: OutgoingHttpHeaders = {},
): void {
  response.writeHead(status, {
    "content-type": "text/plain; charset=utf-8",
    "content-length": Buffer.byteLength(body),
    "content-security-policy": "default-src 'none'; frame-ancestors 'none'",
    "x-content-type-options": "nosniff",
    "referrer-policy": "no-referrer",
    "cross-origin-resource-policy": "same-origin",
    "cache-control": "no-store",
    ...(status === 401 && { "www-authenticate": "Bearer" }),
    ...headers,
  });
  response.end(body);
}

export const TOKEN_NEEDED = "This needs the cluster's token, in the header `Authorization: Bearer TOKEN`.\n";
