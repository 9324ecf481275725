import { initial } from './0001-initial.js';

/** SQL statements, run in order. */
export type Migration = readonly string[];

/**
 * A migration's number is its place here, from 1. Databases have already run these, so never edit, move or remove one:
 * add another at the end, and bring schema.ts into line.
 */
export const MIGRATIONS: readonly Migration[] = [initial];
