import { execFile, execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { appendFileSync, chownSync, existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { promisify } from 'node:util';
import pg from 'pg';

const DEBIAN_FOLDER = '/usr/lib/postgresql';

/**
 * A throwaway PostgreSQL cluster on a free loopback port.
 *
 * @example
 * const postgres = await Postgres.create();
 * const url = await postgres.createDatabase();
 * await postgres.stop(); // an outage, until start()
 * await postgres.close(); // stops it and deletes its files
 */
export class Postgres {
  readonly #binaries = findBinaries();
  readonly #owner = owner();
  readonly #folder = mkdtempSync(join(tmpdir(), 'mortise-postgres-'));
  readonly #pidFile = join(this.#folder, 'postmaster.pid');
  #databases = 0;
  #frozen: number[] = [];

  private constructor(readonly port: number) {
    process.on('exit', this.#remove);
  }

  /** Makes a cluster and starts it. */
  static async create(): Promise<Postgres> {
    const postgres = new Postgres(await freePort());
    await postgres.#initialize();
    await postgres.start();
    return postgres;
  }

  /** Makes an empty database and gives its URL. */
  async createDatabase(): Promise<string> {
    const name = `test_${++this.#databases}`;
    await query(this.#urlOf('postgres'), `CREATE DATABASE ${name}`);
    return this.#urlOf(name);
  }

  /** The URL of the same database, reached through the server's Unix socket. */
  overUnixSocket(url: string): string {
    return `postgres://postgres@${encodeURIComponent(this.#folder)}:${this.port}${new URL(url).pathname}`;
  }

  /** Starts the server on the same port, with the same data, unless it is running. */
  async start(): Promise<void> {
    if (existsSync(this.#pidFile)) return;
    const log = join(this.#folder, 'server.log');
    await this.#run('pg_ctl', ['start', '--wait', '--log', log]).catch((cause: unknown) => {
      throw new Error(`PostgreSQL did not start:\n${readFileSync(log, 'utf8')}`, { cause });
    });
  }

  /** Stops the server and keeps its data. `immediate` is a crash: the next start recovers from the log. */
  async stop(mode: 'fast' | 'immediate' = 'fast'): Promise<void> {
    this.thaw();
    if (existsSync(this.#pidFile)) await this.#run('pg_ctl', ['stop', '--wait', '--mode', mode]);
  }

  /** Suspends the server and its clients' backends until `thaw()`: connections stay open, and nothing answers. */
  async freeze(): Promise<void> {
    const backends = await query<{ pid: number }>(
      this.#urlOf('postgres'),
      `SELECT pid FROM pg_stat_activity WHERE backend_type = 'client backend' AND pid <> pg_backend_pid()`,
    );
    this.#frozen = [parseInt(readFileSync(this.#pidFile, 'utf8')), ...backends.map(({ pid }) => pid)];
    for (const pid of this.#frozen) signal(pid, 'SIGSTOP');
  }

  thaw(): void {
    for (const pid of this.#frozen.splice(0)) signal(pid, 'SIGCONT');
  }

  /** Stops the server and deletes its files. */
  async close(): Promise<void> {
    await this.stop('immediate');
    this.#remove();
  }

  async #initialize(): Promise<void> {
    if (this.#owner) chownSync(this.#folder, this.#owner.uid, this.#owner.gid);
    await this.#run('initdb', ['--username=postgres', '--auth=trust', '--locale=C.UTF-8', '--no-sync']);
    appendFileSync(
      join(this.#folder, 'postgresql.conf'),
      `listen_addresses = '127.0.0.1'\nport = ${this.port}\nunix_socket_directories = '${this.#folder}'\n`,
    );
  }

  // Synchronous, so that it can also run as the process exits.
  readonly #remove = (): void => {
    process.off('exit', this.#remove);
    this.thaw();
    if (existsSync(this.#pidFile)) {
      execFileSync(join(this.#binaries, 'pg_ctl'), ['stop', '--mode=immediate'], this.#options());
    }
    rmSync(this.#folder, { recursive: true, force: true });
  };

  async #run(program: string, args: string[]): Promise<void> {
    await promisify(execFile)(join(this.#binaries, program), args, this.#options());
  }

  #options() {
    return { ...this.#owner, cwd: this.#folder, env: { PATH: process.env.PATH, PGDATA: this.#folder } };
  }

  #urlOf(database: string): string {
    return `postgres://postgres@127.0.0.1:${this.port}/${database}`;
  }
}

/** Runs SQL on a connection of its own, and gives the rows. */
export async function query<Row extends object>(url: string, text: string, values?: unknown[]): Promise<Row[]> {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query<Row>(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** A loopback port that was free a moment ago, for a program that cannot pick its own. */
export async function freePort(): Promise<number> {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address() as AddressInfo;
  await once(server.close(), 'close');
  return port;
}

function findBinaries(): string {
  const versions = existsSync(DEBIAN_FOLDER) ? readdirSync(DEBIAN_FOLDER).sort((a, b) => Number(b) - Number(a)) : [];
  const folder = [
    ...(process.env.PATH ?? '').split(delimiter),
    ...versions.map((version) => join(DEBIAN_FOLDER, version, 'bin')),
  ].find((candidate) => ['initdb', 'pg_ctl'].every((program) => existsSync(join(candidate, program))));
  if (!folder) throw new Error(`No initdb and pg_ctl on PATH or in ${DEBIAN_FOLDER}. Install postgresql.`);
  return folder;
}

/** PostgreSQL refuses to run as root. */
function owner(): { uid: number; gid: number } | undefined {
  if (process.getuid?.() !== 0) return undefined;
  const id = (flag: string) => Number(execFileSync('id', [flag, 'postgres'], { encoding: 'utf8' }));
  return { uid: id('-u'), gid: id('-g') };
}

function signal(pid: number, name: NodeJS.Signals): void {
  try {
    process.kill(pid, name);
  } catch (error) {
    // A backend may have ended since it was listed.
    if ((error as NodeJS.ErrnoException).code !== 'ESRCH') throw error;
  }
}
