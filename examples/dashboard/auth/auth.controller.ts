import { rateLimit } from 'express-rate-limit';
import { use } from 'mortise/middleware';
import { controller, RequestContext, Res, route } from 'mortise/rest';
import { Password } from './password.js';
import { Visitor } from './visitor.js';

@controller()
export class AuthController {
  constructor(private readonly password: Password) {}

  @route('GET', '')
  home(res: Res): void {
    res.redirect(303, '/dashboard/');
  }

  @use(rateLimit({ windowMs: 60_000, limit: 10 }))
  @route('POST', 'sign-in')
  async signIn({ body, res }: RequestContext, visitor: Visitor): Promise<void> {
    const attempt = (body as { password?: unknown } | null | undefined)?.password;
    if (!this.password.accepts(attempt)) return res.redirect(303, '/login/#wrong');
    await visitor.signIn();
    res.redirect(303, '/dashboard/');
  }

  @route('POST', 'sign-out')
  async signOut(res: Res, visitor: Visitor): Promise<void> {
    await visitor.signOut();
    res.redirect(303, '/login/');
  }
}
