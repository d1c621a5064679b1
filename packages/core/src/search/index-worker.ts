import { parentPort, workerData } from "node:worker_threads";
import { type Change, IndexFile } from "./index-file.ts";

const file = new IndexFile(workerData);
parentPort?.on("message", (change: Change | null) => {
  if (change) {
    file.write(change);
    parentPort?.postMessage(null);
  } else {
    file.settle();
    file.close();
    parentPort?.close();
  }
});
