import { controller, restModule, route } from 'mortise/rest';

@controller()
class AdminController {
  @route('GET', 'uptime')
  uptime(): { seconds: number } {
    return { seconds: Math.round(process.uptime()) };
  }
}

/** Knows nothing of users. Its importer puts a guard in front of every route in it. */
@restModule({ controllers: [AdminController] })
export class AdminModule {}
