// The released commits, which .ci/releases.json lists from oldest to newest, and their files as git has them.
import { execFileSync, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import path from 'node:path';

const CHECKOUT = path.dirname(import.meta.dirname);

export function listReleases(root = CHECKOUT) {
  const entries = JSON.parse(readFileSync(path.join(root, '.ci/releases.json'), 'utf8'));
  return entries.map(({ version, commit }) => new Release(root, version, commit));
}

class Release {
  #root;

  constructor(root, version, commit) {
    this.#root = root;
    this.version = version;
    this.commit = commit;
  }

  toString() {
    return `release ${this.version} (${this.commit.slice(0, 7)})`;
  }

  /** The texts of a folder's files. */
  readFolder(folder) {
    const files = this.#git('ls-tree', '-z', '--name-only', this.commit, `${folder}/`).toString().split('\0');
    return files.filter(Boolean).map((file) => this.#git('show', `${this.commit}:${file}`).toString());
  }

  /** Writes the given files and folders, or else the whole tree, into a folder that exists. */
  extract(destination, ...paths) {
    execFileSync('tar', ['-x', '-f', '-', '-C', destination], { input: this.#git('archive', this.commit, ...paths) });
  }

  #git(...args) {
    const options = { cwd: this.#root, maxBuffer: Infinity };
    if (spawnSync('git', ['cat-file', '-e', `${this.commit}^{commit}`], options).status !== 0) {
      throw new Error(
        `The commit of ${this} is not in ${this.#root}. Checking against a release needs a full git clone. ` +
          'In a shallow one, run `git fetch --unshallow`.',
      );
    }
    return execFileSync('git', args, options);
  }
}
