import type { Application } from 'mortise';
import { HttpServer } from 'mortise/http';
import type { Middleware } from './middleware.js';

/**
 * Makes an application into Express or Connect middleware. A request that matches no route goes to the next handler.
 *
 * @example expressApp.use('/api', toMiddleware(await Application.create(AppModule)));
 */
export function toMiddleware(app: Pick<Application, 'get'>): Middleware {
  const server = app.get(HttpServer);
  return (req, res, next) => server.handle(req, res, next);
}
