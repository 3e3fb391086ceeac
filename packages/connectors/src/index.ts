export { parseAccessLog, type AccessLog } from "./access-log/parse-access-log.js";
export { jsonLinesSink, textFilesSink } from "./file-sink/file-sink.js";
export type { LiveTextOptions } from "./journal/line-cleaner.js";
export { queueSource } from "./queue/queue-source.js";
export { socketSource } from "./socket/socket-source.js";
export { tailFileSource } from "./tail-file/tail-file-source.js";
export { textFileSource, type TextFileOptions } from "./text-file/text-file-source.js";
