// The entry points that the command line starts. The build puts them, and every shared chunk, in one folder.

export const threadFiles = {
  driver: new URL("./driver-thread.js", import.meta.url),
  executor: new URL("./executor-thread.js", import.meta.url),
  inspect: new URL("./inspect-thread.js", import.meta.url),
};

export const dashboardFolder = new URL("./dashboard/", import.meta.url);

export const cliFile = new URL("./cli.js", import.meta.url);

export const packageFile = new URL("../package.json", import.meta.url);
