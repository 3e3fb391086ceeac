import { isAscii, isUtf8 } from "node:buffer";
import { MillraceError } from "@millrace/shared";
import type { Encoding as CodePage } from "iconv-lite";
import { loadIconv } from "../on-demand.js";

/** How line breaks look in bytes. No supported code page uses the bytes of CR or LF inside another character. */
export type Layout = "bytes" | "utf-16le" | "utf-16be";

export interface Encoding {
  readonly name: string;
  readonly layout: Layout;
  /** Decodes whole characters, or gives `undefined` if any byte is invalid. */
  decode(bytes: Buffer): string | undefined;
  /** Decodes with U+FFFD in place of what is invalid. */
  decodeLoosely(bytes: Buffer): string;
}

export const utf8: Encoding = {
  name: "utf-8",
  layout: "bytes",
  decode(bytes) {
    if (isAscii(bytes)) return bytes.toString("latin1");
    return isUtf8(bytes) ? bytes.toString("utf8") : undefined;
  },
  decodeLoosely: (bytes) => bytes.toString("utf8"),
};

/** The encodings that can be detected from a file's first bytes. */
export const unicode = { "utf-8": utf8, "utf-16le": utf16("utf-16le"), "utf-16be": utf16("utf-16be") } as const;
export type UnicodeName = keyof typeof unicode;

export function unitBytes(layout: Layout): 1 | 2 {
  return layout === "bytes" ? 1 : 2;
}

/** Looks up the value of an `encoding` option. `kind` names the source in error messages. */
export function encodingNamed(kind: string, label: string): Encoding {
  if (typeof label !== "string") throw new MillraceError("usage", `${kind} needs a name as its encoding option.`);
  const plain = label.toLowerCase().replace(/[^a-z0-9]/g, "");
  if (plain === "utf8" || plain === "utf8sig") return utf8;
  if (["utf16", "utf16le", "ucs2"].includes(plain)) return unicode["utf-16le"];
  if (plain === "utf16be") return unicode["utf-16be"];
  const iconv = loadIconv();
  // UTF-7 keeps state across lines, so it cannot be read from the middle of a file.
  if (!/utf7/.test(plain) && iconv.encodingExists(label) && iconv.decode(Buffer.from("\r\n"), label) === "\r\n") {
    return codePage(label);
  }
  throw new MillraceError(
    "usage",
    `${kind} cannot read the encoding ${JSON.stringify(label)}. ` +
      `Name one such as "utf-8", "utf-16le", "windows-1252", "iso-8859-2", "shift_jis" or "gbk".`,
  );
}

function utf16(name: "utf-16le" | "utf-16be"): Encoding {
  const decoder = new TextDecoder(name, { fatal: true, ignoreBOM: true });
  return {
    name,
    layout: name,
    decode(bytes) {
      try {
        return decoder.decode(bytes);
      } catch {
        return undefined;
      }
    },
    decodeLoosely: (bytes) => new TextDecoder(name, { ignoreBOM: true }).decode(bytes),
  };
}

/** Uses iconv-lite, because Node 20's TextDecoder reads windows-1252 as Latin-1, which loses the euro sign. */
function codePage(name: CodePage): Encoding {
  const iconv = loadIconv();
  const ascii = Buffer.from(Array.from({ length: 128 }, (_, code) => code));
  const extendsAscii = iconv.decode(ascii, name) === ascii.toString("latin1");
  return {
    name,
    layout: "bytes",
    decode(bytes) {
      if (extendsAscii && isAscii(bytes)) return bytes.toString("latin1");
      const text = iconv.decode(bytes, name, { stripBOM: false });
      if (!text.includes("\ufffd")) return text;
      // iconv-lite marks invalid bytes with U+FFFD. But GB18030 can encode that character, so it may be real text.
      const spellsIt = iconv.encode("\ufffd", name).length > 1;
      return spellsIt && iconv.encode(text, name).equals(bytes) ? text : undefined;
    },
    decodeLoosely: (bytes) => iconv.decode(bytes, name, { stripBOM: false }),
  };
}
