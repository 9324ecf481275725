import { inject } from 'mortise';
import { OasOperationObject, oasRoute, property, REQUIRED } from 'mortise/openapi';
import { controller, PATH_PARAMS } from 'mortise/rest';
import { HelloService } from './hello.service.js';

export class Person {
  @property({ maxLength: 40 })
  name!: string;
}

export class Greeting {
  @property({ [REQUIRED]: true })
  greeting!: string;
}

@controller()
export class HelloController {
  constructor(private readonly hello: HelloService) {}

  @oasRoute('GET', ':name', {
    summary: 'Greet someone',
    ...new OasOperationObject().setRequiredParams('path', Person, 'name').getResponse(Greeting, 'The greeting.'),
  })
  greet(@inject(PATH_PARAMS) { name }: Person): Greeting {
    return { greeting: this.hello.greet(name) };
  }
}
