import { Application, type Class } from 'mortise';

/** An application that the entry file started. */
export interface Running {
  readonly app: Application;
  /** The classes of the modules that live changes have added. A rollback can bring back one that has left. */
  readonly addedLive: Set<Class>;
}

/** The applications that are open, from now on. The entry file does not hand them over, so `create` is wrapped. */
export function watchApplications(onCreated: () => void): ReadonlySet<Running> {
  const open = new Set<Running>();
  const { create } = Application;
  Application.create = async (root, options) => {
    const app = await create.call(Application, root, options);
    if (options?.dryRun) return app;
    const running = { app, addedLive: new Set<Class>() };
    open.add(running);
    recordAdded(running);
    app.events.once('closing', () => open.delete(running));
    onCreated();
    return app;
  };
  return open;
}

function recordAdded({ app, addedLive }: Running): void {
  let before = app.live;
  app.events.on('change', () => {
    const { live } = app;
    if (live.root.type === before.root.type) {
      const entries = new Set(before.modules.flatMap(({ edges }) => edges.map(({ params }) => params)));
      const keys = new Set(before.modules.map(({ key }) => key));
      const edges = live.modules.flatMap(({ key, edges }) => (keys.has(key) ? edges : []));
      for (const { module, params } of edges) if (!entries.has(params)) addedLive.add(module.type);
    }
    before = live;
  });
}
