import { type Command, type CommandName, COMMANDS } from './commands.js';
import { table } from './table.js';

export function generalHelp(): string {
  const commands = Object.entries(COMMANDS).map(([name, { argument, summary }]) => [`${name} ${argument}`, summary]);
  const options = [
    ['-h, --help', "Show this help, or after a command, that command's"],
    ['-v, --version', 'Show the version'],
  ];
  return [
    'Usage: mortise COMMAND [OPTIONS]',
    `Commands:\n${table(commands, '  ')}`,
    `Options:\n${table(options, '  ')}`,
    "routes, openapi and inspect open no port, but they do create the application's providers.",
  ].join('\n\n');
}

export function commandHelp(name: CommandName): string {
  const { argument, summary, details, options }: Command = COMMANDS[name];
  const rows = Object.entries(options).map(([long, { short, value = '', summary }]) => [
    `${short ? `-${short},` : '   '} --${long} ${value}`,
    summary,
  ]);
  const usage = `Usage: mortise ${name} ${argument} [OPTIONS]`;
  return [usage, `${summary}.`, details, `Options:\n${table(rows, '  ')}`].join('\n\n');
}
