import { isUtf8 } from "node:buffer";
import { readFile } from "node:fs/promises";
import { extname } from "node:path";
import type { Loader, Plugin } from "esbuild";

/**
 * esbuild reads every file as UTF-8, and silently replaces invalid bytes, which would change a job's strings. This
 * plugin decodes UTF-16, which some Windows tools write, and refuses every other encoding.
 */
export const decodeSources: Plugin = {
  name: "source-encoding",
  setup(bundler) {
    bundler.onLoad({ filter: /\.([cm]?[jt]s|json)$/, namespace: "file" }, async ({ path }) => {
      if (path.includes("/node_modules/")) return undefined;
      const bytes = await readFile(path);
      if (isUtf8(bytes)) return undefined;
      const encoding = { fffe: "utf-16le", feff: "utf-16be" }[bytes.toString("hex", 0, 2)];
      if (encoding)
        return {
          contents: new TextDecoder(encoding).decode(bytes),
          loader: extname(path).replace(/^\.[cm]?/, "") as Loader,
        };
      const line =
        bytes
          .toString("latin1")
          .split("\n")
          .findIndex((text) => !isUtf8(Buffer.from(text, "latin1"))) + 1;
      return { errors: [{ text: `${path} is not UTF-8, at line ${line}. Save it as UTF-8.` }] };
    });
  },
};
