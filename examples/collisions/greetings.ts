import { featureModule, InjectionToken } from 'mortise';

export const GREETING = new InjectionToken<string>('GREETING');

@featureModule({ providersPerMod: [{ token: GREETING, useValue: 'Hello' }], exports: [GREETING] })
export class EnglishModule {}

@featureModule({ providersPerMod: [{ token: GREETING, useValue: 'Bonjour' }], exports: [GREETING] })
export class FrenchModule {}
