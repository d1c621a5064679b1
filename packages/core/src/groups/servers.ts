import type { SelectMethod } from "../backend.ts";
import { AWAITED, fits, type ServerRow } from "../store/server-table.ts";
import { isKind, TopiError } from "../support/errors.ts";
import type { Context } from "./context.ts";
import type { Group } from "./group.ts";
import { LEVELS } from "./levels.ts";
import { placeholder } from "./placeholder.ts";
import { Server } from "./server.ts";

/** What a path or URL stands for. */
export interface Source {
  readonly method: SelectMethod;
  /** What to call the server, should it be a new one. */
  readonly name: string;
  /** The server's address, with the group if it names one. */
  readonly address: string;
}

/** Understands paths, URLs and the addresses of select methods. Undefined for what is none of these. */
export type Resolver = (source: string) => Source | undefined;

/** The servers of a reader, and the way from a SOURCE to one of their groups. */
export class Servers {
  all: Server[] = [];
  readonly #context: Context;
  readonly #resolve: Resolver;
  /** Those that a new config dropped. A summary may still be open on one. */
  readonly #retired: Server[] = [];

  constructor(context: Context, resolve: Resolver) {
    this.#context = context;
    this.#resolve = resolve;
  }

  configure(methods: Readonly<Record<string, SelectMethod>>): void {
    const { store, warn } = this.#context;
    const old = this.all;
    const rows = store.servers.claim(Object.entries(methods).map(([name, { address }]) => ({ name, address })));
    this.all = rows.map((row) => {
      const method = methods[row.name];
      if (row.was && method.remote && hostOf(row.was) !== hostOf(row.address)) {
        warn(new Error(`${row.name} was ${row.was}. If this is another server, rename it: the marks will not fit.`));
      }
      const kept = old.find(({ id, name, address }) => id === row.id && name === row.name && address === row.address);
      if (!kept) return this.#make(row, method);
      kept.origin = row.origin;
      kept.link.use(method);
      return kept;
    });
    const names = new Map(store.servers.all().map(({ id, name }) => [id, name]));
    for (const server of old) {
      if (server.origin !== "config" && names.get(server.id) === server.name && !this.#holds(server)) {
        this.all.push(server);
      }
    }
    this.#retired.push(...old.filter((server) => !this.all.includes(server)));
    for (const row of store.servers.foreign()) this.#restore(row);
  }

  locate(source: string): { server: Server; group?: string } {
    const named = this.#byName(source, (name) => this.all.find((server) => server.name === name));
    if (named && (named.group === undefined || named.server.find(named.group))) return named;
    const holders = this.all.filter((server) => server.find(source));
    if (holders[0] === this.all[0] ? holders.length : holders.length === 1)
      return { server: holders[0], group: source };

    const found = this.#resolve(source);
    if (found) return this.#visit(found);
    const stored = this.#context.store.servers.all();
    const known = named ?? this.#byName(source, (name) => this.#restore(stored.find((row) => row.name === name)));
    if (known) return known;
    if (holders.length > 1) {
      const names = holders.map((server) => `${server.name}:${source}`).join(" or ");
      throw new TopiError("usage", `Several servers have a group named ${source}`, { hint: `Say ${names}.` });
    }
    if (this.all.length === 0) throw noSuchGroup(source);
    return { server: this.all[0], group: source };
  }

  async group(source: string, signal?: AbortSignal): Promise<Group> {
    const { server, group } = this.locate(source);
    const name = group === undefined ? server.defaultGroup : (server.link.method.canonical?.(group) ?? group);
    if (name === undefined) {
      throw new TopiError("usage", `${source} is a server with many groups`, {
        hint: `Name one of them: "topi groups --all ${source}" lists them.`,
      });
    }
    try {
      return await server.open(name, signal);
    } catch (error) {
      if (!isKind(error, "not-found")) throw error;
      if (group !== source) throw error;
      await this.discover(signal, false);
      const found = this.all.flatMap((other) => other.find(source) ?? []);
      if (found.length === 1) return found[0];
      throw noSuchGroup(source);
    }
  }

  /** Lists the mail servers whose folders no check may have come across yet: local ones, and new remote ones. */
  async discover(signal?: AbortSignal, remote = true): Promise<void> {
    const isWorthIt = (server: Server) => !server.link.method.remote || (remote && server.known().length === 0);
    const servers = this.all.filter((server) => server.link.method.mail && isWorthIt(server));
    await Promise.allSettled(servers.map((server) => server.list({ signal })));
  }

  /** Takes a server that is not the config's off the list, and kills its groups. Their marks stay. */
  remove(server: Server): void {
    if (server.origin === "config") {
      throw new TopiError("usage", `${server.name} is in the config`, { hint: "Remove it there." });
    }
    const { store, history, changed } = this.#context;
    const { origin } = server;
    const list = (isListed: boolean) => {
      server.origin = isListed ? origin : "visited";
      store.servers.setOrigin(server.id, server.origin);
      this.all = [...this.all.filter((each) => each !== server), ...(isListed ? [server] : [])];
      changed.emit();
    };
    for (const group of server.known()) if (group.level <= LEVELS.living) group.setLevel(LEVELS.killed);
    this.#retired.push(server);
    list(false);
    history.record(`removing ${server.name}`, () => list(true));
  }

  async add(source: string, signal?: AbortSignal): Promise<Group[]> {
    const { server, group } = this.locate(source);
    const whole = group === undefined;
    const listed = whole ? await server.list({ signal }) : [await this.group(source, signal)];
    const groups = whole && !server.link.method.mail ? [] : listed;
    const { store, offline } = this.#context;
    // Listing a feed or a site asks it nothing, and a mistyped URL must not become a subscription.
    if (server.origin === "visited" && server.link.method.keepsArticles && !offline)
      for (const each of groups) await each.check({ signal });
    store.transaction(() => {
      if (whole && server.origin !== "config") {
        store.servers.setOrigin(server.id, "added");
        server.origin = "added";
      }
      for (const each of groups) if (each.level > LEVELS.subscribed) each.setLevel(LEVELS.default);
    });
    return groups;
  }

  /** The server that a URL or path lies in. A new one gets this name, if it is free. */
  visit(source: string, name: string): { server: Server; group?: string } {
    const found = this.#resolve(source);
    if (!found) throw noSuchGroup(source);
    return this.#visit({ ...found, name: name || found.name });
  }

  /** The config's server of this name, or else the first that fits what is known of its address. */
  configuredAs({ name, address }: { name: string; address: string }): Server | undefined {
    const configured = this.all.filter(({ origin }) => origin === "config");
    const named = configured.find(
      (server) => server.name === name && (address !== "nntp:" || fits(server.address, address)),
    );
    return named ?? configured.find((server) => fits(server.address, address));
  }

  /** The same, or else a stand-in that keeps imported groups until the config has their server. */
  awaiting(wanted: { name: string; address: string }): Server {
    const { servers } = this.#context.store;
    const configured = this.configuredAs(wanted);
    if (configured) return configured;
    const address = AWAITED + wanted.address;
    const row =
      servers.all().find((each) => each.address === address && each.name === wanted.name) ??
      servers.insert(wanted.name, address);
    const server =
      this.all.find(({ id }) => id === row.id) ?? new Server(this.#context, row, placeholder(row.name, address));
    if (!this.#holds(server)) this.all.push(server);
    return server;
  }

  async close(): Promise<void> {
    await Promise.all([...this.all, ...this.#retired].map((server) => server.close()));
  }

  #byName(source: string, find: (name: string) => Server | undefined) {
    const [name, ...rest] = source.split(":");
    const server = rest[0]?.startsWith("//") ? undefined : find(name);
    return server && { server, group: rest.length ? rest.join(":") : undefined };
  }

  #visit({ method, name, address }: Source): { server: Server; group?: string } {
    const whole = this.all.find((server) => server.address === address);
    if (whole) return { server: whole };
    for (const server of this.all) {
      const group = server.link.method.groupAt?.(address);
      if (group !== undefined) return { server, group };
    }
    const server =
      this.all.find((each) => each.address === method.address) ??
      this.#make(this.#context.store.servers.visit(name, method.address), method);
    if (!this.#holds(server)) this.all.push(server);
    return { server, group: address === method.address ? undefined : method.groupAt?.(address) };
  }

  /** Opens a stored server that the config does not have. */
  #restore(row: ServerRow | undefined): Server | undefined {
    if (!row || row.origin === "config" || this.#holds(row)) return undefined;
    const method = row.address.startsWith(AWAITED)
      ? placeholder(row.name, row.address)
      : this.#resolve(row.address)?.method;
    const server = method && this.#make(row, method);
    if (server) this.all.push(server);
    return server;
  }

  #holds({ id }: { id: number }): boolean {
    return this.all.some((server) => server.id === id);
  }

  /** A folder that was read on its own brings its marks along when its tree becomes a server. */
  #make(row: ServerRow, method: SelectMethod): Server {
    const { servers } = this.#context.store;
    for (const other of row.origin === "config" && method.mail ? servers.all() : []) {
      const group = other.origin === "config" ? undefined : method.groupAt?.(other.address);
      if (group !== undefined) servers.moveOnlyGroup(other.id, row.id, group);
    }
    return new Server(this.#context, row, method);
  }
}

function hostOf(address: string): string {
  return URL.canParse(address) ? new URL(address).hostname : address;
}

function noSuchGroup(source: string): TopiError {
  return new TopiError("not-found", `No group or file is named ${source}`, {
    hint: '"topi groups --all" lists the groups.',
  });
}
