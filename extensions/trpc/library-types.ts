// The first releases of tRPC 11 export these types only from this path, which its client's declarations use too. Nothing
// is loaded from it at run time.
export type {
  BuiltRouter as TRPCBuiltRouter,
  DataTransformer as TRPCDataTransformer,
  DefaultErrorShape as TRPCDefaultErrorShape,
  MiddlewareFunction as TRPCMiddlewareFunction,
} from '@trpc/server/unstable-core-do-not-import';
