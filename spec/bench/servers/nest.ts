import 'reflect-metadata';
import {
  Body,
  type CallHandler,
  type CanActivate,
  Controller,
  type ExecutionContext,
  Get,
  Injectable,
  Module,
  type NestInterceptor,
  Param,
  Post,
  Scope,
  UnauthorizedException,
  UseGuards,
  UseInterceptors,
  ValidationPipe,
} from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { IsInt, IsString, MaxLength, Min, MinLength } from 'class-validator';
import type { Observable } from 'rxjs';
import { announce, API_KEY, placeOrder, Prices } from './work.js';

class Order {
  @IsString() @MinLength(1) sku!: string;
  @IsInt() @Min(1) quantity!: number;
  @IsString() @MaxLength(200) note!: string;
}

@Injectable()
class ApiKeyGuard implements CanActivate {
  canActivate(context: ExecutionContext): boolean {
    if (context.switchToHttp().getRequest().headers['x-api-key'] !== API_KEY) throw new UnauthorizedException();
    return true;
  }
}

@Injectable()
class ServedBy implements NestInterceptor {
  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    context.switchToHttp().getResponse().header('x-served-by', 'bench');
    return next.handle();
  }
}

@Injectable({ scope: Scope.REQUEST })
class OrdersService {
  constructor(private readonly prices: Prices) {}

  place(userId: string, order: Order): object {
    return placeOrder(this.prices, userId, order);
  }
}

@Controller({ scope: Scope.REQUEST })
class HelloController {
  @Get('hello')
  hello(): object {
    return { hello: 'world' };
  }
}

@Controller({ scope: Scope.REQUEST })
class OrdersController {
  constructor(private readonly orders: OrdersService) {}

  @Post('users/:id/orders')
  @UseGuards(ApiKeyGuard)
  @UseInterceptors(ServedBy)
  create(@Param('id') id: string, @Body(new ValidationPipe()) order: Order): object {
    return this.orders.place(id, order);
  }
}

@Module({ controllers: [HelloController, OrdersController], providers: [Prices, OrdersService] })
class AppModule {}

const app = await NestFactory.create(AppModule, new FastifyAdapter(), { logger: ['error'] });
await app.listen(0, '127.0.0.1');
announce(app.getHttpServer().address().port);
