/** Where machines leave their changes for each other. */
export type SyncOptions =
  /** A directory that another tool keeps the same on all of them. */
  | { readonly folder: string }
  /** A mailbox on one of the config's servers, such as `work:Topi`. It is made if need be. */
  | { readonly mailbox: string };

/** How many things a sync passed on, and how many it changed here. */
export interface SyncReport {
  readonly sent: number;
  readonly received: number;
}
