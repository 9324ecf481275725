import { Application } from 'mortise';
import { controller, HttpServer, restRootModule, route } from 'mortise/rest';
import { announce } from './work.js';

@controller()
class HelloController {
  @route('GET', 'hello')
  hello(): object {
    return { hello: 'world' };
  }
}

@restRootModule({ controllers: [HelloController] })
class AppModule {}

const app = await Application.create(AppModule);
announce(new URL(await app.get(HttpServer).listen({ port: 0 })).port);
