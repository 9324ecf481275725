export type { ApiOf, TrpcOptions } from './api.js';
export { guarded, injected, procedure, type TrpcContext } from './procedure.js';
export { TrpcModule, trpcModule, trpcRootModule } from './trpc.module.js';
