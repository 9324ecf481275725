import { restModule } from 'mortise/rest';
import { SseModule } from 'mortise/sse';
import { AuthModule } from '../auth/auth.module.js';
import { FiguresController } from './figures.controller.js';
import { Sampler } from './sampler.js';

@restModule({ imports: [SseModule, AuthModule], controllers: [FiguresController], providersPerApp: [Sampler] })
export class FiguresModule {}
