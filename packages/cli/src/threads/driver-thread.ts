import { serveDriverThread } from "@millrace/driver/thread";
import { loadGraph } from "../bundle/load-graph.js";

serveDriverThread(loadGraph);
