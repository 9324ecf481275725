import { controller, route } from 'mortise/rest';

@controller()
export class HealthController {
  // A plain route is listed too, under the tag `NonOasRoutes`.
  @route('GET', 'health')
  health(): string {
    return 'ok';
  }
}
