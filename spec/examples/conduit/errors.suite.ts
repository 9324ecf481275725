import { expect } from 'chai';
import { Logger } from 'mortise/logger';
import sinon from 'sinon';
import supertest from 'supertest';
import { freshConduit, nobody, startConduit } from './conduit.js';

describe('Conduit: errors', () => {
  let app, db, ada;
  before(startConduit);
  beforeEach(async () => ({ app, db, ada } = await freshConduit()));
  afterEach(() => sinon.restore());

  it("answers an unknown path, a wrong method and broken JSON in RealWorld's format", async () => {
    await nobody.isRefused(404, 'GET /nothing');
    await nobody.isRefused(405, 'PATCH /tags');
    const { body } = await supertest(await app.listen())
      .post('/api/users')
      .type('json')
      .send('{"user":')
      .expect(400);
    expect(body.errors.body[0]).to.include('JSON');
  });

  it('logs an unexpected failure, and keeps its cause from the client', async () => {
    sinon.stub(db.$client, 'query').rejects(new Error('private detail'));
    expect(await nobody.isRefused(500, 'GET /tags')).not.to.include('private detail');
    expect(app.get(Logger).lines.join('\n')).to.include('private detail');
  });

  it('answers 503 and is not ready while the database is away', async () => {
    sinon.stub(db.$client, 'query').rejects(Object.assign(new Error('refused'), { code: 'ECONNREFUSED' }));
    await ada.isRefused(503, 'GET /articles');
    await nobody.gets(503, 'GET /health/ready');
    await nobody.gets(200, 'GET /health/live');
    sinon.restore();
    await nobody.gets(200, 'GET /health/ready');
  });
});
