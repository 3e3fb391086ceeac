// A book as a Windows editor saves it. Its facts are counted from the words that it was written from.
import { Random } from "../../chaos/random.js";

export interface UntidyBook {
  readonly text: string;
  readonly lines: number;
  /** A word is whatever stands between white space, so it includes its punctuation. */
  readonly words: number;
  readonly countsByWord: ReadonlyMap<string, number>;
}

const LINES = 22_500;
const VOCABULARY = 20_000;
const SYLLABLES = "a be cho da el fi gor hu in jo ka lem mo nu or pa qui ro sen tu".split(" ");
/** Letters of two and three bytes, a script that runs from right to left, and names that every object inherits. */
const ODD_WORDS = ["café", "Œuvre", "æther", "£20", "λόγος", "ספר", "1851", "*", "constructor", "toString"];

/** Over 200,000 words in UTF-8, with a byte-order mark, CRLF, empty and indented lines, curly quotes and dashes. */
export function untidyBook(seed = 1): UntidyBook {
  const random = new Random(`book ${seed}`);
  const countsByWord = new Map<string, number>();
  let [text, words] = ["\ufeff", 0];
  for (let number = 0; number < LINES; number++) {
    const isEmpty = number === 0 || random.chance(0.14);
    const line = Array.from({ length: isEmpty ? 0 : 8 + random.below(8) }, () => drawWord(random));
    for (const word of line) countsByWord.set(word, (countsByWord.get(word) ?? 0) + 1);
    words += line.length;
    text += `${random.chance(0.02) ? "  " : ""}${line.join(random.chance(0.02) ? "  " : " ")}\r\n`;
  }
  return { text, lines: LINES, words, countsByWord };
}

function drawWord(random: Random): string {
  if (random.chance(0.001)) return random.pick(ODD_WORDS);
  // As in any language, a word's frequency falls with its rank.
  const word = spell(Math.floor(VOCABULARY ** (random.below(1_000_000) / 1_000_000)));
  if (!random.chance(0.2)) return word;
  return random.pick([`${word},`, `${word}.`, `${word};`, `“${word}`, `${word}!”`, `${word}’s`, `${word}—and`]);
}

function spell(rank: number): string {
  const digits = rank.toString(SYLLABLES.length).split("");
  return digits.map((digit) => SYLLABLES[parseInt(digit, SYLLABLES.length)]).join("");
}
