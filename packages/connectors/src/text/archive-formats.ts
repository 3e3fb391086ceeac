import { MillraceError } from "@millrace/shared";

/** Each format that is not read, by the hexadecimal form of its first bytes, with the command that unpacks it. */
const formats = [
  { name: "bzip2", start: /^425a683[1-9](314159265359|177245385090)/, command: "bunzip2" },
  { name: "xz", start: /^fd377a585a00/, command: "unxz" },
  { name: "Zstandard", start: /^(28b52ffd|5[0-9a-f]2a4d18)/, command: "unzstd" },
  { name: "zip", start: /^504b(0304|0506|0708)/, command: "unzip" },
  { name: "LZ4", start: /^(04224d18|02214c18)/, command: "unlz4" },
  { name: "lzip", start: /^4c5a495001/, command: "lzip -d" },
  { name: "LZMA", start: /^5d0000.{4}f{16}/, command: "unlzma" },
  { name: "Unix compress", start: /^1f9d/, command: "uncompress" },
  { name: "7z", start: /^377abcaf271c/, command: "7z x" },
  { name: "tar", start: /^.{514}7573746172(003030|202000)/, command: "tar xf" },
];

/** Throws if `start` is the start of an archive, which would otherwise be reported as text in a wrong encoding. */
export function refuseArchive(start: Buffer, path: string): void {
  const hex = start.toString("hex", 0, 265);
  const format = formats.find((candidate) => candidate.start.test(hex));
  if (format === undefined) return;
  throw new MillraceError(
    "input",
    `${path} is in the ${format.name} format, and Millrace reads only plain text and gzip. ` +
      `Unpack it with \`${format.command}\`, or leave it out of the source's path.`,
  );
}
