// The tables as queries see them. Their constraints and indexes are in migrations/, which is what builds them.
import { integer, pgTable, text, timestamp } from 'drizzle-orm/pg-core';

const timestamps = {
  createdAt: timestamp('created_at', { withTimezone: true, precision: 3 }).notNull().defaultNow(),
  updatedAt: timestamp('updated_at', { withTimezone: true, precision: 3 }).notNull().defaultNow(),
};

/**
 * Names and emails are unique whatever their case (`users_username_key`, `users_email_key`). To use those indexes, look
 * them up as `lower(column) = lower(value)`.
 */
export const users = pgTable('users', {
  id: integer('id').primaryKey().generatedByDefaultAsIdentity(),
  username: text('username').notNull(),
  email: text('email').notNull(),
  passwordHash: text('password_hash').notNull(),
  bio: text('bio'),
  image: text('image'),
});

export const follows = pgTable('follows', {
  followerId: integer('follower_id').notNull(),
  followeeId: integer('followee_id').notNull(),
});

/**
 * Ids rise with time, so "newest first" is `ORDER BY id DESC`: the indexes by author, tag and favourite all end in the
 * article's id. Slugs are unique (`articles_slug_key`). An article's tags, favourites and comments are deleted with it.
 */
export const articles = pgTable('articles', {
  id: integer('id').primaryKey().generatedByDefaultAsIdentity(),
  slug: text('slug').notNull(),
  title: text('title').notNull(),
  description: text('description').notNull(),
  body: text('body').notNull(),
  authorId: integer('author_id').notNull(),
  ...timestamps,
});

export const articleTags = pgTable('article_tags', {
  articleId: integer('article_id').notNull(),
  tag: text('tag').notNull(),
});

export const favorites = pgTable('favorites', {
  userId: integer('user_id').notNull(),
  articleId: integer('article_id').notNull(),
});

export const comments = pgTable('comments', {
  id: integer('id').primaryKey().generatedByDefaultAsIdentity(),
  articleId: integer('article_id').notNull(),
  authorId: integer('author_id').notNull(),
  body: text('body').notNull(),
  ...timestamps,
});

/** Values that every replica must agree on, such as the signing key. */
export const settings = pgTable('settings', {
  name: text('name').primaryKey(),
  value: text('value').notNull(),
});
