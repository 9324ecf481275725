import { inject } from 'mortise';
import { JwtGuard, OptionalJwtGuard } from 'mortise/jwt';
import { oasRoute } from 'mortise/openapi';
import { controller, PATH_PARAMS } from 'mortise/rest';
import { operation } from '../api/operation.js';
import { Viewer } from '../auth/viewer.js';
import { ProfilePath, ProfileResponse } from './profiles.models.js';
import { ProfilesService } from './profiles.service.js';

const onProfile = operation(401, 404).setRequiredParams('path', ProfilePath, 'username').getResponse(ProfileResponse);

@controller({ isSingleton: true })
export class ProfilesController {
  constructor(private readonly profiles: ProfilesService) {}

  @oasRoute('GET', '', [OptionalJwtGuard], {
    operationId: 'GetProfileByUsername',
    summary: 'Read a profile',
    ...onProfile,
  })
  async read(@inject(PATH_PARAMS) { username }: ProfilePath, viewer: Viewer): Promise<ProfileResponse> {
    return { profile: await this.profiles.get(username, viewer.id) };
  }

  @oasRoute('POST', 'follow', [JwtGuard], { operationId: 'FollowUserByUsername', summary: 'Follow', ...onProfile })
  async follow(@inject(PATH_PARAMS) { username }: ProfilePath, viewer: Viewer): Promise<ProfileResponse> {
    return { profile: await this.profiles.follow(username, viewer.userId) };
  }

  @oasRoute('DELETE', 'follow', [JwtGuard], {
    operationId: 'UnfollowUserByUsername',
    summary: 'Stop following',
    ...onProfile,
  })
  async unfollow(@inject(PATH_PARAMS) { username }: ProfilePath, viewer: Viewer): Promise<ProfileResponse> {
    return { profile: await this.profiles.unfollow(username, viewer.userId) };
  }
}
