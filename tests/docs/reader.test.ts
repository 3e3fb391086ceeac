import { expect, test } from "vitest";
import { followPage } from "./reader.js";

const block = (info: string, text: string): string => `\`\`\`${info}\n${text}\n\`\`\`\n\n`;
const shows = (script: string, output: string): string => block("sh", script) + block("text output", output);
const sound = shows("echo one", "one");
const follow = (markdown: string): Promise<void> => followPage("page.md", { markdown, limitMs: 30_000 });

test.for([
  [
    "files, cd and export",
    `${block("sh", "mkdir a; cd a; export B=2")}\`x\`\n${block("text file=x", "1")}${shows("cat ../a/x; echo $B", "1\n2")}`,
  ],
  ["a time from the clock", shows("echo at $(date +%s)000, in 12 ms", "at 1700000000000, in 3 ms")],
  ["lines that are left out", shows("seq 15", "1\n…\n1…\n15")],
  ["a failure that is meant", block("sh fails", "echo no >&2; false") + block("text output", "no")],
  ["a retry", block("sh retry", "echo >> n; wc -l < n") + block("text output", "2")],
  [
    "a terminal",
    block("sh terminal=a", "trap 'echo bye; exit' INT; echo hello; while :; do sleep 0.05; done") +
      `${block("text output", "hello")}<!-- press Ctrl-C in a -->\n\n${block("text output terminal=a", "bye")}`,
  ],
])("follows %s", async ([, markdown]) => {
  await expect(follow(markdown!)).resolves.toBeUndefined();
});

test.for([
  ["other output", shows("echo one", "two"), "page.md:1: The page shows"],
  ["more output than it shows", shows("seq 2", "1"), "The page shows"],
  ["another time from the input", shows("echo 2020-01-01T00:00:00Z", "2020-01-01T00:00:01Z"), "The page shows"],
  ["a command that fails", sound + block("sh", "false\ntrue"), "exited with 1"],
  ["a command that should fail", sound + block("sh fails", "true"), "exited with 0"],
  ["a terminal's other output", block("sh terminal=a", "echo one") + block("text output", "two"), "The page shows"],
  ["output that matches anything", shows("echo one", "…"), "match anything"],
  ["a block with no file", sound + block("ts", "1;"), "page.md:9: This block is neither run nor checked"],
  ["an indented block", `${sound}Text\n\n    echo two\n`, "neither run nor checked"],
  ["a mark that is misspelt", sound + block("sh fail", "true"), "neither run nor checked"],
  ["output with no command", sound + block("text output", "one"), "neither run nor checked"],
  ["a program that nothing runs", `\`a.ts\`\n${block("ts file=a.ts", "1;")}${sound}`, "No later command uses a.ts"],
  ["a file with no visible name", block("text file=a", "1") + sound, "cannot see the name"],
  ["no output", block("sh", "true"), "shows no output"],
])("fails a page with %s", async ([, markdown, message]) => {
  await expect(follow(markdown!)).rejects.toThrow(message);
});
