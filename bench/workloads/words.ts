import { everyKeyThen, seededRandom, zipf, type Random } from "./random.js";
import { stateLine, type Workload } from "./workload.js";

const LINE_WORDS = 12;

/** A count for each word, over lines of words with Zipf's frequencies. */
export const words: Workload = {
  name: "words",
  program: "words",
  operators: ["state"],
  lineMaker({ keys }) {
    const below = seededRandom(3);
    const vocabulary = vocabularyOf(keys, below);
    const nextWord = everyKeyThen(keys, below, zipf(keys, below));
    const counts = new Float64Array(keys);
    const line = Array.from({ length: LINE_WORDS }, () => "");
    return {
      next(times) {
        for (let place = 0; place < LINE_WORDS; place++) {
          const rank = nextWord();
          counts[rank]! += times;
          line[place] = vocabulary[rank]!;
        }
        return `${line.join(" ")}\n`;
      },
      state: () => vocabulary.map((word, rank) => stateLine(word, counts[rank])),
    };
  },
};

/** As in real text, the frequent words are the short ones. */
function vocabularyOf(size: number, below: Random): string[] {
  const found = new Set<string>();
  while (found.size < size) {
    const length = 2 + Math.floor(Math.log10(found.size + 1)) + below(3);
    found.add(String.fromCharCode(...Array.from({ length }, () => 97 + below(26))));
  }
  return [...found];
}
