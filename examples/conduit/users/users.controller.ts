import { inject } from 'mortise';
import { JwtGuard } from 'mortise/jwt';
import { oasRoute } from 'mortise/openapi';
import { controller, HTTP_BODY, Res, Status } from 'mortise/rest';
import { operation } from '../api/operation.js';
import { Viewer } from '../auth/viewer.js';
import { LoginUserRequest, NewUserRequest, UpdateUserRequest, UserResponse } from './users.models.js';
import { UsersService } from './users.service.js';

@controller({ isSingleton: true })
export class UsersController {
  constructor(private readonly users: UsersService) {}

  @oasRoute('POST', 'users', {
    operationId: 'CreateUser',
    summary: 'Register',
    ...operation().setRequestBody(NewUserRequest).getResponse(UserResponse, 'The new user.', Status.CREATED),
  })
  async register(@inject(HTTP_BODY) { user }: NewUserRequest, res: Res): Promise<UserResponse> {
    res.setStatus(Status.CREATED);
    return { user: await this.users.register(user) };
  }

  @oasRoute('POST', 'users/login', {
    operationId: 'Login',
    summary: 'Sign in',
    ...operation(401).setRequestBody(LoginUserRequest).getResponse(UserResponse),
  })
  async logIn(@inject(HTTP_BODY) { user }: LoginUserRequest): Promise<UserResponse> {
    return { user: await this.users.logIn(user) };
  }

  @oasRoute('GET', 'user', [JwtGuard], {
    operationId: 'GetCurrentUser',
    summary: 'Read your account',
    ...operation(401).getResponse(UserResponse),
  })
  async read(viewer: Viewer): Promise<UserResponse> {
    return { user: await this.users.get(viewer.userId) };
  }

  @oasRoute('PUT', 'user', [JwtGuard], {
    operationId: 'UpdateCurrentUser',
    summary: 'Change your account',
    ...operation(401).setRequestBody(UpdateUserRequest).getResponse(UserResponse),
  })
  async update(@inject(HTTP_BODY) { user }: UpdateUserRequest, viewer: Viewer): Promise<UserResponse> {
    return { user: await this.users.update(viewer.userId, user) };
  }
}
