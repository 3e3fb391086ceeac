import { defineJsonJob, type Purchase } from "./json-job.js";

export default defineJsonJob((ssc, folder) => ssc.textFileStream(folder).map((line) => JSON.parse(line) as Purchase));
