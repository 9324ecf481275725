import { featureModule, type OnInit } from 'mortise';

class Mailer implements OnInit {
  onInit(): void {
    // On purpose: a provider that cannot start stops the whole change.
    throw new Error('No mail server is set up for <news@example.com>.');
  }
}

@featureModule({ providersPerMod: [Mailer] })
export class NewsletterModule {}
