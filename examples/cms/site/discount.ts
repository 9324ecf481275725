import { InjectionToken } from 'mortise';

/** The share of the price to take off, from 0 to 1. A plug-in may provide it. */
export const DISCOUNT = new InjectionToken<number>('DISCOUNT');
