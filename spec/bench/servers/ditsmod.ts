import { BodyParserModule, HTTP_BODY } from '@ditsmod/body-parser';
import {
  type AnyObj,
  Application,
  type CanActivate,
  controller,
  guard,
  HTTP_INTERCEPTORS,
  type HttpHandler,
  type HttpInterceptor,
  inject,
  injectable,
  PATH_PARAMS,
  type RequestContext,
  Res,
  rootModule,
  route,
} from '@ditsmod/core';
import { RoutingModule } from '@ditsmod/routing';
import { announce, API_KEY, isOrder, placeOrder, Prices } from './work.js';

@guard()
class ApiKeyGuard implements CanActivate {
  canActivate(ctx: RequestContext): boolean {
    return ctx.nodeReq.headers['x-api-key'] === API_KEY;
  }
}

@injectable()
class ServedBy implements HttpInterceptor {
  intercept(next: HttpHandler, ctx: RequestContext): Promise<unknown> {
    ctx.nodeRes.setHeader('x-served-by', 'bench');
    return next.handle();
  }
}

@injectable()
class OrdersService {
  constructor(private readonly prices: Prices) {}

  place(userId: string, order: AnyObj): object {
    return placeOrder(this.prices, userId, order);
  }
}

@controller()
class HelloController {
  @route('GET', 'hello')
  hello(res: Res): void {
    res.sendJson({ hello: 'world' });
  }
}

@controller({ providersPerReq: [OrdersService, { token: HTTP_INTERCEPTORS, useClass: ServedBy, multi: true }] })
class OrdersController {
  constructor(private readonly orders: OrdersService) {}

  @route('POST', 'users/:id/orders', [ApiKeyGuard])
  create(@inject(PATH_PARAMS) { id }: AnyObj, @inject(HTTP_BODY) order: AnyObj, res: Res): void {
    if (isOrder(order)) res.sendJson(this.orders.place(id, order), 201);
    else res.sendJson({ error: 'Bad Request' }, 400);
  }
}

@rootModule({
  imports: [RoutingModule, BodyParserModule],
  providersPerApp: [Prices],
  controllers: [HelloController, OrdersController],
})
class AppModule {}

const { server } = await new Application().bootstrap(AppModule);
server.listen(0, '127.0.0.1', () => announce(server.address().port));
