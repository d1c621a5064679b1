export { backendContract, type Fixture } from "./contract.ts";
