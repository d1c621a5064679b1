// Loaded on first use, in one piece: each further entry point would split the chunks that every start loads.
export * from "./answering.ts";
export * from "./editing.ts";
export * from "./open.ts";
export * from "./sending.ts";
