interface Option {
  readonly type: 'boolean' | 'string';
  readonly short?: string;
  /** What the help calls its value. */
  readonly value?: string;
  readonly summary: string;
}

export interface Command {
  readonly argument: string;
  readonly summary: string;
  readonly details: string;
  readonly options: Readonly<Record<string, Option>>;
}

/** The options of a command line, parsed. */
export interface Flags {
  readonly help?: boolean;
  readonly json?: boolean;
  readonly yaml?: boolean;
  readonly extension?: boolean;
  readonly hot?: boolean;
  readonly why?: string;
  readonly export?: string;
  readonly project?: string;
}

const help: Option = { type: 'boolean', short: 'h', summary: 'Show this help' };
const json: Option = { type: 'boolean', summary: 'Print JSON' };
const reportOptions: Command['options'] = {
  export: { type: 'string', value: 'NAME', summary: 'The export that is the root module' },
  project: { type: 'string', short: 'p', value: 'FILE', summary: 'The tsconfig file (default: the nearest)' },
  help,
};
const reportDetails = `FILE exports the root module, in TypeScript or compiled (default: src/app.module.ts).
This opens no port, but it does create the application's providers and then disposes
them, so one that connects to a database will connect. What they log goes to stderr.`;

export const COMMANDS = {
  new: {
    argument: 'DIR',
    summary: 'Make an application or an extension package',
    details: 'It overwrites no file. The project gets a packed copy of this Mortise, in vendor/.',
    options: { extension: { type: 'boolean', summary: 'Make an extension package' }, help },
  },
  dev: {
    argument: '[FILE]',
    summary: 'Compile, run, and restart on each edit',
    details: `FILE is the compiled file to run (default: dist/main.js). It restarts once an edit compiles.
With --hot, FILE may be the source (default: src/main.ts), and the process keeps running.
Node's own flags, such as --inspect and --env-file, are passed on to the application.`,
    options: {
      hot: { type: 'boolean', summary: 'Apply each edit to the running application' },
      project: reportOptions.project!,
      help,
    },
  },
  routes: {
    argument: '[FILE]',
    summary: 'List methods, paths, modules, guards and handlers',
    details: reportDetails,
    options: { json, ...reportOptions },
  },
  openapi: {
    argument: '[FILE]',
    summary: 'Print the OpenAPI document',
    details: reportDetails,
    options: {
      json: { ...json, summary: 'Print JSON (the default)' },
      yaml: { type: 'boolean', summary: 'Print YAML' },
      ...reportOptions,
    },
  },
  inspect: {
    argument: '[FILE]',
    summary: "List the modules and the groups' order",
    details: reportDetails,
    options: {
      why: { type: 'string', value: 'TOKEN', summary: 'Explain which provider of a token wins' },
      json,
      ...reportOptions,
    },
  },
} satisfies Record<string, Command>;

export type CommandName = keyof typeof COMMANDS;
