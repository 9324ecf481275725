import { Application, inject, injectable, type RootModuleMetadata } from 'mortise';
import { getContent, oasRoute, property, REQUIRED } from 'mortise/openapi';
import {
  type AnyObj,
  type CanActivate,
  controller,
  guard,
  HTTP_BODY,
  HTTP_INTERCEPTORS,
  type HttpHandler,
  type HttpInterceptor,
  HttpServer,
  PATH_PARAMS,
  RequestContext,
  Res,
  restRootModule,
  route,
} from 'mortise/rest';
import { ValidationModule } from 'mortise/validation';
import { announce, API_KEY, placeOrder, Prices } from './work.js';

class Order {
  @property({ [REQUIRED]: true, minLength: 1 }) sku!: string;
  @property({ [REQUIRED]: true, type: 'integer', minimum: 1 }) quantity!: number;
  @property({ [REQUIRED]: true, maxLength: 200 }) note!: string;
}

@guard()
class ApiKeyGuard implements CanActivate {
  canActivate(ctx: RequestContext): boolean {
    return ctx.headers['x-api-key'] === API_KEY;
  }
}

@injectable()
class ServedBy implements HttpInterceptor {
  intercept(next: HttpHandler, ctx: RequestContext): Promise<unknown> {
    ctx.res.setHeader('x-served-by', 'bench');
    return next.handle();
  }
}

@injectable()
class OrdersService {
  constructor(private readonly prices: Prices) {}

  place(userId: string, order: Order): object {
    return placeOrder(this.prices, userId, order);
  }
}

@controller()
class HelloController {
  @route('GET', 'hello')
  hello(): object {
    return { hello: 'world' };
  }
}

@controller({ providersPerReq: [OrdersService, { token: HTTP_INTERCEPTORS, useClass: ServedBy, multi: true }] })
class OrdersController {
  constructor(private readonly orders: OrdersService) {}

  @oasRoute('POST', 'users/:id/orders', [ApiKeyGuard], {
    requestBody: { required: true, content: getContent({ mediaType: 'application/json', model: Order }) },
  })
  create(@inject(PATH_PARAMS) { id }: AnyObj, @inject(HTTP_BODY) order: Order, res: Res): object {
    res.setStatus(201);
    return this.orders.place(id, order);
  }
}

/** Serves the two routes. The variants differ only in what else the root imports. */
export async function start(imports: RootModuleMetadata['imports'] = []): Promise<void> {
  @restRootModule({
    imports: [ValidationModule, ...imports],
    providersPerApp: [Prices],
    controllers: [HelloController, OrdersController],
  })
  class AppModule {}

  const app = await Application.create(AppModule);
  announce(new URL(await app.get(HttpServer).listen({ port: 0 })).port);
}
