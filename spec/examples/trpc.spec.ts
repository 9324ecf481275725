import { expect } from 'chai';
import { AppModule } from '../../examples/trpc/app.module.js';
import { connect } from '../../examples/trpc/client.js';
import { listen } from '../support/http.js';

describe('the tRPC example', () => {
  it('lets a writer post and see the figures, and a guest only read', async () => {
    const { origin } = await listen(AppModule);
    const [writer, guest] = [connect(origin, 'writer-token'), connect(origin)];
    const codeOf = (call) => call.catch((error) => error.data.code);

    const post = await writer.posts.create.mutate({ title: 'Hello' });

    expect(post).to.eql({ id: 1, title: 'Hello', author: 'writer' });
    expect(await writer.admin.stats.query()).to.eql({ posts: 1 });
    expect(await codeOf(writer.posts.create.mutate({ title: '' }))).to.equal('BAD_REQUEST');
    expect(await codeOf(guest.posts.create.mutate({ title: 'No' }))).to.equal('UNAUTHORIZED');
    const batch = [guest.posts.list.query(), guest.posts.byId.query(2), guest.admin.stats.query()];
    expect(await Promise.all(batch.map(codeOf))).to.eql([[post], 'NOT_FOUND', 'UNAUTHORIZED']);
  });
});
