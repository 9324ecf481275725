import type { Class } from 'mortise';
import type { GuardItem } from 'mortise/http';

declare module 'mortise' {
  interface Levels {
    /** One instance a route. */
    Rou: true;
    /** One instance a request. */
    Req: true;
  }

  interface ModuleDefinitions {
    /** Those of `importKeys` that mount the imported module, as `guards` does. */
    readonly mountKeys?: readonly string[];
  }

  interface ModuleMetadata {
    readonly controllers?: readonly Class[];
    /** Cover every route in and under this module, at every mount. */
    readonly guards?: readonly GuardItem[];
  }

  interface RootModuleMetadata {
    /** The application's prefix. */
    readonly path?: string;
  }

  interface ModuleWithParams {
    /** Mounts the module at this path under the importer's. */
    readonly path?: string;
    /** Mounts the module at this path under the application's prefix. */
    readonly absolutePath?: string;
    /** Mount the module, and cover every route under it. They resolve in the importer. */
    readonly guards?: readonly GuardItem[];
  }
}
