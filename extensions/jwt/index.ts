export { JWT_CLAIMS, type JwtClaims } from './claims.js';
export { InvalidTokenError } from './invalid-token.error.js';
export { JwtGuard, OptionalJwtGuard } from './jwt.guard.js';
export { JwtModule } from './jwt.module.js';
export { JwtService, type SignOptions } from './jwt.service.js';
export { JWT_OPTIONS, type JwtOptions, type JwtOptionsFactory } from './options.js';
