import { createContext, Script } from "node:vm";
import { codeOf } from "../support/errors.ts";

let sandbox: { work?: () => void } | undefined;
let script: Script | undefined;

/** Runs `work`, and says false if it had to be cut off. Nothing else can stop a regexp or a loop that has run away. */
export function runWithin(milliseconds: number, work: () => void): boolean {
  sandbox ??= createContext({});
  script ??= new Script("work()");
  sandbox.work = work;
  try {
    script.runInContext(sandbox, { timeout: milliseconds });
    return true;
  } catch (error) {
    if ((codeOf(error) ?? Object(error).code) !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    return false;
  } finally {
    sandbox.work = undefined;
  }
}
