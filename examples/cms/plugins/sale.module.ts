import { featureModule } from 'mortise';
import { DISCOUNT } from '../site/discount.js';

// Wrong on purpose: ten per cent is 0.1. No check at start-up can know that, which is what `rollback()` is for.
@featureModule({ providersPerApp: [{ token: DISCOUNT, useValue: 10 }] })
export class SaleModule {}
