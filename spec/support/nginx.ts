import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { Child, run } from './child-process.js';
import { freePort } from './postgres.js';

// Debian keeps it where only root's PATH looks.
const env = { PATH: `${process.env.PATH}${delimiter}/usr/sbin` };

/** A throwaway nginx on loopback that balances over some origins, with the settings of docs/deployment.md. */
export class Nginx {
  readonly origin: string;
  readonly #folder = mkdtempSync(join(tmpdir(), 'mortise-nginx-'));
  readonly #args = ['-p', this.#folder, '-c', 'nginx.conf', '-e', 'stderr'];
  readonly #child: Child;
  #reloads = 0;

  private constructor(port: number, upstreams: readonly string[]) {
    this.origin = `http://127.0.0.1:${port}`;
    this.#configure(upstreams);
    this.#child = new Child('nginx', this.#args, { env });
  }

  static async start(upstreams: readonly string[]): Promise<Nginx> {
    const nginx = new Nginx(await freePort(), upstreams);
    await nginx.#child.waitFor(/start worker process \d+/);
    return nginx;
  }

  /** Changes the origins, and waits until the worker that knew the old ones has finished its requests. */
  async balanceOver(upstreams: readonly string[]): Promise<void> {
    this.#configure(upstreams);
    await run('nginx', [...this.#args, '-s', 'reload'], { env });
    await this.#child.waitFor(new RegExp(`(?:worker process \\d+ exited[^]*?){${++this.#reloads}}`));
  }

  async close(): Promise<void> {
    await this.#child.stop();
    rmSync(this.#folder, { recursive: true, force: true });
  }

  #configure(upstreams: readonly string[]): void {
    const config = `
      daemon off;
      pid nginx.pid;
      error_log stderr notice;
      events {}
      http {
        access_log off;
        ${['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((use) => `${use}_temp_path ${use};`).join(' ')}
        upstream app {
          ${upstreams.map((origin) => `server ${new URL(origin).host} max_fails=0;`).join(' ')}
          keepalive 16;
          keepalive_timeout 60s;
        }
        server {
          listen ${new URL(this.origin).host};
          add_header X-Upstream $upstream_addr always;
          location / {
            proxy_pass http://app;
            proxy_http_version 1.1;
            proxy_set_header Connection "";
            proxy_set_header Host $http_host;
            proxy_set_header X-Forwarded-For $proxy_add_x_forwarded_for;
            proxy_set_header X-Forwarded-Proto $scheme;
            proxy_connect_timeout 2s;
            proxy_next_upstream error timeout;
          }
        }
      }`;
    writeFileSync(join(this.#folder, 'nginx.conf'), config);
  }
}
