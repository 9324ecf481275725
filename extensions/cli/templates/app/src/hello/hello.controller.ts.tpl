import type { Input } from 'mortise/contract';
import { controller } from 'mortise/rest';
import { implement } from 'mortise/validation';
import { greet } from './hello.contracts.js';
import { HelloService } from './hello.service.js';

@controller()
export class HelloController {
  constructor(private readonly hello: HelloService) {}

  @implement(greet)
  greet({ params }: Input<typeof greet>) {
    return { greeting: this.hello.greet(params.name) };
  }
}
