// Each mistake names a word that must be in the first lines of the compiler's message.
/* eslint-disable @typescript-eslint/no-unused-vars -- the parameters are what is checked */
import { forwardRef, fromSelf, injectable, InjectionToken, optional, skipSelf, type Token } from 'mortise';
import { guard } from 'mortise/guards';
import { controller, route } from 'mortise/routing';

class Database {
  query(): void {}
}
abstract class Cache {
  abstract read(): string;
}
class Repository<Row> {
  rows: Row[] = [];
}
const DATABASE_URL = new InjectionToken<string>('DATABASE_URL');
const PORTS = new InjectionToken<number[]>('PORTS');
declare const SOME_DATABASE: Token<Database>;

@injectable(Database, DATABASE_URL, optional(Cache), forwardRef(() => Mailer))
export class Orders {
  constructor(db: Database, url: string, cache: Cache | undefined, mailer: Mailer) {}
}

@injectable(forwardRef(() => Orders))
class Mailer {
  constructor(readonly orders: Orders) {}
}

@injectable(Repository, PORTS, SOME_DATABASE, optional(skipSelf(Cache)), fromSelf(optional(DATABASE_URL)))
export class Assorted<Item> {
  item?: Item;
  constructor(
    users: Repository<{ name: string }>,
    ports: readonly number[],
    db: Pick<Database, 'query'>,
    cache?: Cache,
    url = '',
    retries = 3,
  ) {}
}

@injectable(Database, Database)
export abstract class TakesTheRest {
  constructor(...databases: Database[]) {}
}

@injectable(Database)
export abstract class Protected {
  protected constructor(db: Database) {}
}

@injectable(Database)
@guard()
export class SignedIn {
  constructor(db: Database) {}
  canActivate(): boolean {
    return true;
  }
}

@controller()
@injectable({ token: Cache, optional: true })
export class Posts {
  constructor(cache?: Cache) {}

  @route('GET')
  @injectable(Database, optional(DATABASE_URL))
  list(db: Database, url?: string): void {}

  @injectable()
  reflected(db: Database): void {}

  // @ts-expect-error first of': [db:
  @injectable(DATABASE_URL, Database)
  swapped(db: Database, url: string): void {}

  // @ts-expect-error no entry for': [url:
  @injectable(Database)
  missing(db: Database, url: string): void {}

  // @ts-expect-error first of': [port:
  @injectable(DATABASE_URL)
  mistyped(port: number): void {}

  // @ts-expect-error first of': [cache:
  @injectable(optional(Cache))
  wronglyOptional(cache: Cache): void {}

  // @ts-expect-error more entries
  @injectable(Database, Cache)
  extra(db: Database): void {}

  // @ts-expect-error a class or a method
  @injectable(Database)
  property?: Database;
}

// @ts-expect-error first of': [db:
@injectable(DATABASE_URL, Database)
export class Swapped {
  constructor(db: Database, url: string) {}
}

// @ts-expect-error no entry for': [url:
@injectable(Database)
export class Missing {
  constructor(db: Database, url: string) {}
}

// @ts-expect-error first of': [port:
@injectable(Database, DATABASE_URL)
export class Mistyped {
  constructor(db: Database, port: number) {}
}

// @ts-expect-error first of': [db:
@injectable(forwardRef(() => Mailer))
export class MistypedForward {
  constructor(db: Database) {}
}

// @ts-expect-error first of': [cache:
@injectable(optional(Cache))
export class WronglyOptional {
  constructor(cache: Cache) {}
}

// @ts-expect-error first of': [cache:
@injectable(skipSelf(optional(Cache)))
export class WronglyOptionalWithin {
  constructor(cache: Cache) {}
}

// @ts-expect-error more entries
@injectable(Database, Cache)
export class Extra {
  constructor(db: Database) {}
}

// @ts-expect-error more entries
@injectable(Database)
export class NoConstructor {}

// @ts-expect-error ListedDependency
@injectable('DATABASE_URL')
export class NotAToken {
  constructor(url: string) {}
}
