import type * as Library from "@platformatic/kafka";
import { addCodecs } from "./codecs.js";
import { keepNulls } from "./nulls.js";

export type KafkaLibrary = typeof Library;

let loading: Promise<KafkaLibrary> | undefined;

/**
 * Loads the Kafka client. Its last release that runs on Node 20 lacks three things, which are added here: null keys
 * and values, snappy as Java writes it, and zstd. Other code that uses the same copy of the client works as before.
 */
export function loadClient(): Promise<KafkaLibrary> {
  return (loading ??= Promise.all([import("@platformatic/kafka"), import("fzstd")]).then(([library, fzstd]) => {
    keepNulls(library);
    addCodecs(library, fzstd.decompress);
    return library;
  }));
}
