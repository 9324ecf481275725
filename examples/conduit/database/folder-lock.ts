import { type FileHandle, open } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { MortiseError } from 'mortise';

// fs-native-extensions is pinned to 1.5.1, which has no types: 1.6.0 crashes Node.js 20 as it loads.
interface FileLocks {
  tryLock(descriptor: number): boolean;
}

/**
 * Takes a folder until the returned file is closed. The lock is the operating system's, which frees it however the
 * process ends, so there is no stale lock to detect and no process id to mistake for another.
 */
export async function lockFolder(folder: string): Promise<FileHandle> {
  const { tryLock } = createRequire(import.meta.url)('fs-native-extensions') as FileLocks;
  // Never deleted: two processes could then each lock a different file of this name.
  const file = await open(join(folder, 'lock'), 'a');
  try {
    if (tryLock(file.fd)) return file;
    throw new MortiseError(
      'DATA_DIR_IN_USE',
      `Another process is using the database in ${folder}. Stop it, or set DATA_DIR to another folder. ` +
        'For several processes to share data, set DATABASE_URL to a PostgreSQL server.',
    );
  } catch (error) {
    await file.close();
    throw error;
  }
}
