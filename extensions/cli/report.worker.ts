import Module from 'node:module';
import { pathToFileURL } from 'node:url';
import { Application, type Class } from 'mortise';
import { CliError, describeError } from './cli.error.js';
import { describeApplication, formatApplication } from './inspect.report.js';
import { openapiReport } from './openapi.report.js';
import type { ReportRequest } from './report.command.js';
import { describeRoutes, formatRoutes } from './routes.report.js';
import { explainToken, formatExplanations } from './why.report.js';

type ReportOptions = Pick<ReportRequest, 'command' | 'flags'>;

/** Sends the report to the parent, and exits, whatever timers or sockets the application left open. */
export async function runWorker(request: ReportRequest): Promise<never> {
  try {
    const mortiseReport = await reportOn(await loadRootModule(request), request);
    await new Promise((resolve) => process.send!({ mortiseReport }, resolve));
  } catch (error) {
    await new Promise((resolve) => process.stderr.write(`${describeError(error)}\n`, resolve));
    process.exit(1);
  }
  process.exit(0);
}

/** The application is only read, so `dryRun` keeps its jobs and consumers from starting. */
export async function reportOn(root: Class, options: ReportOptions): Promise<string> {
  const app = await Application.create(root, { dryRun: true });
  return render(app, options).finally(() => app.close());
}

export async function render(app: Application, { command, flags }: ReportOptions): Promise<string> {
  const show = <T>(data: T, format: (data: T) => string): string =>
    flags.json ? JSON.stringify(data, null, 2) : format(data);
  if (command === 'openapi') return openapiReport(app, flags.yaml ? 'yaml' : 'json');
  if (command === 'routes') return show(describeRoutes(app.live), formatRoutes);
  if (flags.why !== undefined) return show(explainToken(app.live, flags.why), formatExplanations);
  return show(describeApplication(app.live), formatApplication);
}

/** Node.js 26 deprecates `register`. Before it, `registerHooks` is missing, or does not mix well with other loaders. */
async function loadSourcesFrom(outDir: string): Promise<void> {
  const url = new URL('./compiled.hooks.js', import.meta.url).href;
  if (parseInt(process.versions.node) < 26) return Module.register(url, { data: { outDir } });
  // eslint-disable-next-line architecture/imports -- `register` needs the hooks in a file that is not bundled.
  const { initialize, resolve, load } = await import(url);
  initialize({ outDir });
  (Module as unknown as { registerHooks(hooks: object): void }).registerHooks({ resolve, load });
}

async function loadRootModule({ file, flags, outDir }: ReportRequest): Promise<Class> {
  process.setSourceMapsEnabled(true);
  if (outDir) await loadSourcesFrom(outDir);
  // eslint-disable-next-line architecture/imports -- Loading the file that the user names is this command's job.
  const exported: Record<string, unknown> = await import(pathToFileURL(file).href);
  const classes = Object.keys(exported).filter((name) => typeof exported[name] === 'function');
  const usual = ['AppModule', 'default'].find((name) => classes.includes(name));
  const name = flags.export ?? usual ?? (classes.length === 1 ? classes[0] : undefined);
  if (name !== undefined && classes.includes(name)) return exported[name] as Class;
  if (classes.length === 0) throw new CliError(`${file} exports no class. Name the file that exports the root module.`);
  throw new CliError(`${file} exports ${classes.join(', ')}. Name the root module among them with --export.`);
}
