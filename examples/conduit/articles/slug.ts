import { randomBytes } from 'node:crypto';

const MAX_STEM_LENGTH = 60;

/**
 * The title's words, in any script, and a random ending. So equal titles differ, "Feed" does not hide behind
 * `/articles/feed`, and a deleted article's address never comes to mean someone else's.
 */
export function newSlug(title: string): string {
  const words = title
    .normalize('NFKC')
    .toLowerCase()
    .match(/[\p{L}\p{N}][\p{L}\p{M}\p{N}]*/gu) ?? ['article'];
  const stem = [...words.join('-')].slice(0, MAX_STEM_LENGTH).join('').replace(/-$/, '');
  return `${stem}-${randomBytes(6).toString('hex')}`;
}
