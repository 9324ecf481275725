import { property, REQUIRED } from 'mortise/openapi';

export class ProfilePath {
  @property() username!: string;
}

export class Profile {
  @property({ [REQUIRED]: true }) username!: string;
  @property({ [REQUIRED]: true }) bio!: string;
  @property({ [REQUIRED]: true }) image!: string;
  @property({ [REQUIRED]: true }) following!: boolean;
}

export class ProfileResponse {
  @property({ [REQUIRED]: true }) profile!: Profile;
}
