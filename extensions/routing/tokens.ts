import { InjectionToken } from 'mortise';
import type { AnyObj } from 'mortise/http';

/** The request's path parameters, decoded. */
export const PATH_PARAMS = new InjectionToken<AnyObj>('PATH_PARAMS');

/** The request's query. A repeated key gives an array. */
export const QUERY_PARAMS = new InjectionToken<AnyObj>('QUERY_PARAMS');

/** The method and full path of the route that a `Rou` or `Req` provider is built for. */
export const ROUTE_INFO = new InjectionToken<{ readonly method: string; readonly path: string }>('ROUTE_INFO');
