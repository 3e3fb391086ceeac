import { defineJsonJob, type Purchase } from "./json-job.js";

export default defineJsonJob((ssc, folder) => ssc.jsonLines<Purchase>(folder));
