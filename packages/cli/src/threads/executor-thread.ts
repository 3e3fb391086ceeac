import { serveExecutorThread } from "@millrace/executor/thread";
import { loadGraph } from "../bundle/load-graph.js";

serveExecutorThread(loadGraph);
