import { serveDriverThread } from "@millrace/driver/thread";
import { loadGraph } from "../bundle/load-graph.js";
import { FileCache } from "../shipping/file-cache.js";

serveDriverThread(loadGraph, new FileCache());
