import type { Class } from 'mortise';
import { controller, restModule, route } from 'mortise/rest';
import { start } from './mortise-app.js';

function moduleOfSixRoutes(): Class {
  @controller()
  class ItemsController {
    @route('GET', '')
    @route('POST', '')
    @route('GET', ':item')
    @route('PUT', ':item')
    @route('DELETE', ':item')
    @route('GET', ':item/history')
    answer(): object {
      return {};
    }
  }

  @restModule({ controllers: [ItemsController] })
  class ItemsModule {}
  return ItemsModule;
}

// 333 × 6 routes and the two that are measured make 2,000. They are siblings of both, so the router has to choose.
await start(
  Array.from({ length: 333 }, (_, index) => ({
    module: moduleOfSixRoutes(),
    path: index % 2 ? `items${index}` : `users/:id/items${index}`,
  })),
);
