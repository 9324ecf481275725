import type { Class } from 'mortise';

export interface Plugin {
  readonly id: string;
  readonly name: string;
  readonly summary: string;
  /** The id of the module that imports it. Default: the root. */
  readonly to?: string;
  /** Where its routes go, under that module. */
  readonly path?: string;
  /** Where to see it at work. */
  readonly link?: string;
  readonly load: () => Promise<Class>;
  /** A later version. Its class's name tells whether it is live, without loading it. */
  readonly upgrade?: { readonly className: string; readonly load: () => Promise<Class> };
}

/** A request picks from this list, and never names a file to import. */
export const PLUGINS: readonly Plugin[] = [
  {
    id: 'pages',
    name: 'Pages',
    summary: 'Adds pages about the workshop.',
    path: 'pages',
    link: '/pages/about',
    load: async () => (await import('./pages.module.js')).PagesModule,
    upgrade: { className: 'PagesV2Module', load: async () => (await import('./pages-v2.module.js')).PagesV2Module },
  },
  {
    id: 'monitoring',
    name: 'Monitoring',
    summary: 'Times every route while it is on.',
    to: 'admin',
    path: 'timings',
    link: '/admin/timings',
    load: async () => (await import('./monitoring.module.js')).MonitoringModule,
  },
  {
    id: 'newsletter',
    name: 'Newsletter',
    summary: 'Fails to load, and the site carries on.',
    load: async () => (await import('./newsletter.module.js')).NewsletterModule,
  },
  {
    id: 'sale',
    name: 'Sale',
    summary: 'Loads, but gets the price wrong. Roll it back.',
    link: '/',
    load: async () => (await import('./sale.module.js')).SaleModule,
  },
];
