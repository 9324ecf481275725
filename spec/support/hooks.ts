// Root hooks, named in .mocharc.json. A hook that an import registered would reach only a worker's first file.

/** What is closed after the test that is running. */
export const running = new Set<{ close(): Promise<void> }>();

export const mochaHooks = {
  async afterEach() {
    await Promise.all([...running].map((app) => app.close()));
    running.clear();
  },
};
