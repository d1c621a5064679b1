import { parentPort, workerData } from "node:worker_threads";
import { FieldSpans, NovWriter, OVERVIEW_FIELDS } from "@topi/core";
import { claim, MAX_FOR_HEADERS, readFileStart, type Share, type Shared } from "./heads.ts";

const { directory, names, next }: Shared = workerData;
const files = names.split("\0");
const memory = Buffer.allocUnsafe(MAX_FOR_HEADERS);
const [spans, writer] = [new FieldSpans(OVERVIEW_FIELDS), new NovWriter()];
const [from, date] = ["from", "date"].map((name) => OVERVIEW_FIELDS.indexOf(name));

/** False for a file that is missing or odd, which the first thread knows how to treat. */
function add(name: string): boolean {
  try {
    const { bytes, size = bytes.length } = readFileStart(`${directory}/${name}`, memory);
    spans.read(bytes);
    if (!spans.ends[from] || !spans.ends[date]) return false;
    writer.add(spans, bytes, 0, bytes.length, size);
    return true;
  } catch {
    return false;
  }
}

for (let places = claim(next, files.length); places.length; places = claim(next, files.length)) {
  const share: Share = { done: places.filter((place) => add(files[place])), nov: writer.take() };
  parentPort?.postMessage(share, [share.nov.buffer]);
}
