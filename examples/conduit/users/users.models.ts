import { property, REQUIRED } from 'mortise/openapi';
import { EMAIL_LIKE, NAME_LIKE } from '../api/text.js';

const EMAIL = { ...EMAIL_LIKE, maxLength: 254, examples: ['ada@example.com'] };
const PASSWORD = { format: 'password', maxLength: 1024, examples: ['correct horse'] };
const USERNAME = { ...NAME_LIKE, maxLength: 64, examples: ['ada'] };

export class User {
  @property({ [REQUIRED]: true }) email!: string;
  @property({ [REQUIRED]: true }) token!: string;
  @property({ [REQUIRED]: true }) username!: string;
  @property({ [REQUIRED]: true }) bio!: string;
  @property({ [REQUIRED]: true }) image!: string;
}

export class LoginUser {
  @property({ [REQUIRED]: true, ...EMAIL }) email!: string;
  @property({ [REQUIRED]: true, ...PASSWORD, minLength: 1 }) password!: string;
}

export class NewUser extends LoginUser {
  @property({ [REQUIRED]: true, ...USERNAME }) username!: string;
}

export class UpdateUser {
  @property(EMAIL) email?: string;
  @property({ ...PASSWORD, description: 'An empty one, as from an untouched form, changes nothing.' })
  password?: string;
  @property(USERNAME) username?: string;
  @property({ type: ['string', 'null'], maxLength: 10_000 }) bio?: string | null;
  @property({ type: ['string', 'null'], maxLength: 2048 }) image?: string | null;
}

export class LoginUserRequest {
  @property({ [REQUIRED]: true }) user!: LoginUser;
}

export class NewUserRequest {
  @property({ [REQUIRED]: true }) user!: NewUser;
}

export class UpdateUserRequest {
  @property({ [REQUIRED]: true }) user!: UpdateUser;
}

export class UserResponse {
  @property({ [REQUIRED]: true }) user!: User;
}
