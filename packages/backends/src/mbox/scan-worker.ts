import { parentPort, workerData } from "node:worker_threads";
import { scanHere } from "./scan.ts";

for (const entries of scanHere(workerData)) parentPort?.postMessage(entries, [entries.nov.buffer]);
parentPort?.postMessage(undefined);
