export { faceOf } from "./face.ts";
export { applyPatches } from "./git.ts";
export { findViewer } from "./mailcap.ts";
export { filterThrough, runShell } from "./run.ts";
