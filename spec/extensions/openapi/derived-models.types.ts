import { getParams, omitOf, partialOf, pickOf, property } from 'mortise/openapi';

class User {
  @property() id!: number;
  @property() name!: string;
  @property() password?: string;
  greet(): string {
    return this.name;
  }
}

class Changes extends partialOf(omitOf(User, 'id')) {
  @property() reason!: string;
}
class Login extends pickOf(User, 'name', 'password') {}

export const changes: Changes = { reason: 'typo' };
export const login: Login = { name: 'a' };
getParams('query', false, Changes, 'name', 'reason');

// @ts-expect-error -- not a key of User
pickOf(User, 'name', 'pasword');
// @ts-expect-error -- not a key of User
omitOf(User, 'pasword');
// @ts-expect-error -- a method is not a property
pickOf(User, 'greet');
// @ts-expect-error -- no key
pickOf(User);
// @ts-expect-error -- left out already
pickOf(omitOf(User, 'id'), 'id');
// @ts-expect-error -- not picked
getParams('path', true, Login, 'id');
// @ts-expect-error -- a picked property stays required
export const nameless: Login = {};
// @ts-expect-error -- a partial property keeps its type
export const numbered: Changes = { reason: 'typo', name: 1 };
// @ts-expect-error -- a derived model has no methods
export const method: keyof Changes = 'greet';
