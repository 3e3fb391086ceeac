// Replays all of Flink's recorded answers. It needs no Java.
import { expect, it } from "vitest";
import { flink } from "../../conformance/flink/peer.js";
import { disagreement } from "../../conformance/peer.js";
import { readRecording } from "../../conformance/recording.js";

const recording = readRecording(flink);
const GROUP = 100;
const starts = Array.from({ length: Math.ceil(recording.generated.length / GROUP) }, (_, index) => index * GROUP);

it.each(starts)(`agrees with Flink in ${GROUP} cases from %d on, every other one with restart`, async (start) => {
  for (const [index, each] of recording.generated.slice(start, start + GROUP).entries()) {
    const options = { partitions: 1 + (index % 3), restart: index % 2 === 0 };
    expect(await disagreement(flink, each, recording.answerTo(each), options)).toBeUndefined();
  }
});
