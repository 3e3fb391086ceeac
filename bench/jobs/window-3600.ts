import { defineWindowJob } from "./window-job.js";

export default defineWindowJob(3600);
