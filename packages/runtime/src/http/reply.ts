import type { OutgoingHttpHeaders, ServerResponse } from "node:http";

/**
 * Sends a response. By default it is plain text, which a browser may not cache, frame or run. `headers` override that.
 */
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
