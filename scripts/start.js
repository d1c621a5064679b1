import "./setup.js";

// npm runs scripts in the package, but paths on the command line are the user's.
process.chdir(process.env.INIT_CWD ?? ".");
await import(new URL("../bin/topi.js", import.meta.url).href);
