import { connect } from './client.js';

const origin = `http://127.0.0.1:${process.env.PORT ?? 3000}`;

const post = await connect(origin, 'writer-token').posts.create.mutate({ title: 'Hello' });
console.log(`${post.author} wrote post ${post.id}.`);

// One request holds both calls, and only the guarded one is refused.
const guest = connect(origin);
console.log(await Promise.all([guest.posts.list.query(), guest.admin.stats.query().catch(String)]));
