// Compiled, not run: `checkOptions` gives each option the type of its rule.
import { InjectionToken } from 'mortise';
import { checkOptions, option, settingsProvider } from 'mortise/kit';

const rules = {
  host: option.string(),
  port: option.integer().default(25),
  from: option.string().optional(),
  mode: option.oneOf('plain', 'tls').default('tls'),
  copies: option.listOf(option.string()).default([]),
};
const checked = checkOptions({}, rules, { code: 'BAD_MAIL', owner: 'MailModule' });

checked satisfies { host: string; port: number; from?: string; mode: 'plain' | 'tls'; copies: readonly string[] };
// @ts-expect-error -- an optional option may be undefined
checked.from satisfies string;
// @ts-expect-error -- a default has the rule's type
option.integer().default('25');

const PORT = new InjectionToken<{ port: number }>('PORT');
settingsProvider(PORT, { useFactory: (port: number) => Promise.resolve({ port }) });
// @ts-expect-error -- a factory makes the token's type
settingsProvider(PORT, { useFactory: () => ({ port: '25' }) });
