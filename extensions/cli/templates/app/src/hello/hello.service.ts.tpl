import { injectable } from 'mortise';

@injectable()
export class HelloService {
  greet(name: string): string {
    return `Hello, ${name}!`;
  }
}
