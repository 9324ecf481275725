import type { AnyTRPCProcedure, TRPCCombinedDataTransformer, TRPCRouterRecord } from '@trpc/server';
import type { Class, ModuleWithParams } from 'mortise';
import type { ErrorShape } from './errors.js';
import type { TRPCBuiltRouter, TRPCDataTransformer } from './library-types.js';
import type { TrpcContext } from './procedure.js';

declare module 'mortise' {
  interface ModuleWithParams {
    /** Serves the module's procedures under this name. It is for live changes: a class writes `static nested`. */
    readonly namespace?: string;
  }
}

/** What a root module's `static trpcOptions` holds. */
export interface TrpcOptions {
  /** The endpoint, under the application's prefix. Default: `trpc`. */
  readonly path?: string;
  /** How many calls one request may hold. Default: 1,000. */
  readonly maxBatchSize?: number;
  /** The silence after which a subscription or a streamed batch gets a ping. 0 turns it off. Default: 15,000. */
  readonly heartbeatMs?: number;
  /** Lets queries and subscriptions come by POST, as from a link with `methodOverride: 'POST'`. Default: false. */
  readonly allowMethodOverride?: boolean;
  /** Such as superjson. The client's type then asks for one too. */
  readonly transformer?: TRPCDataTransformer | TRPCCombinedDataTransformer;
}

/** A module's API is in static members, since a decorator's argument leaves no trace in the class's type. */
export interface ApiMembers {
  readonly router?: Class;
  readonly nested?: Readonly<Record<string, Class | ModuleWithParams>>;
  readonly trpcOptions?: TrpcOptions;
}

type ProceduresOf<Router> = {
  [Key in keyof Router as Router[Key] extends AnyTRPCProcedure ? Key : never]: Router[Key];
};

type ModuleOf<Entry> = Entry extends { readonly module: infer Module } ? Module : Entry;

type RecordOf<Module> = (Module extends { readonly router: Class<infer Router> } ? ProceduresOf<Router> : unknown) &
  (Module extends { readonly nested: infer Nested }
    ? { [Name in keyof Nested]: RecordOf<ModuleOf<Nested[Name]>> }
    : unknown);

type AsRecord<Members> = { [Key in keyof Members]: Members[Key] } extends infer Flat extends TRPCRouterRecord
  ? Flat
  : never;

/**
 * The router type for a client, read from the same static members that the server is built from.
 *
 * @example const client = createTRPCClient<ApiOf<typeof AppModule>>({ links: [httpBatchLink({ url })] });
 */
export type ApiOf<Root extends Class> = TRPCBuiltRouter<
  {
    ctx: TrpcContext;
    meta: object;
    errorShape: ErrorShape;
    transformer: Root extends { readonly trpcOptions: { readonly transformer: object } } ? true : false;
  },
  AsRecord<RecordOf<Root>>
>;
