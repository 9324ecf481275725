import { expect } from 'chai';
import { forwardRef } from 'mortise';
import { Column, oasModel, property, REQUIRED } from 'mortise/openapi';
import { z } from 'zod';
import { rejectsWith } from '../../support/errors.js';
import { json, ref, withBody, withOperation } from './described.js';

const arrayOf = (items) => ({ type: 'array', items });
const withSchema = (schema) => withOperation({ requestBody: { content: { 'application/json': { schema } } } });
const text = { type: 'string' };

describe('OpenAPI models', () => {
  it('reflects types and follows hints', async () => {
    enum Level {
      Low,
      High,
    }
    enum Side {
      Left = 'Right',
      Right = 'Left',
    }
    class Post {
      @Column({ [REQUIRED]: true, type: 'integer', readOnly: true }) id: number;
      @property({ example: new Date(0) }) at: Date;
      @property({}, { enum: Level }) level: Level;
      @property({ nullable: true }, { enum: Side }) side: Side | null;
      @property({}, { array: String }) tags: string[];
      @property({}, { array: [String, Number] }) mixed: unknown[];
      @property({}, { array: [[String]] }) grid: string[][];
      @property({ format: 'binary' }) files: File[];
    }
    const { schemas, warnings, api } = await withBody(Post);
    expect(schemas.Post.required).to.eql(['id']);
    expect(schemas.Post.properties).to.eql({
      id: { type: 'integer', readOnly: true },
      at: { type: 'string', format: 'date-time', example: '1970-01-01T00:00:00.000Z' },
      level: { type: 'number', enum: [0, 1] },
      side: { type: ['string', 'null'], enum: ['Right', 'Left', null] },
      tags: arrayOf(text),
      mixed: arrayOf({ anyOf: [text, { type: 'number' }] }),
      grid: arrayOf(arrayOf(text)),
      files: arrayOf({ type: 'string', format: 'binary' }),
    });
    expect(warnings).to.eql([]);
    expect(api.modelOf(ref('Post').$ref)).to.equal(Post);
  });

  it('describes models that inherit, wrap, and refer to themselves and each other', async () => {
    class Entity {
      @property({ [REQUIRED]: true }) id: string;
    }
    class User extends Entity {
      @property() boss: User;
      @property({ nullable: true }, { model: forwardRef(() => Team) }) team: unknown;
    }
    @oasModel({ additionalProperties: false })
    class Team {
      @property() lead: User;
    }
    const { schemas } = await withBody(Team);
    expect(schemas).to.eql({
      Team: { type: 'object', additionalProperties: false, properties: { lead: ref('User') } },
      User: {
        type: 'object',
        required: ['id'],
        properties: { id: text, boss: ref('User'), team: { anyOf: [ref('Team'), { type: 'null' }] } },
      },
    });
  });

  it('keeps two classes with one name apart, in every application', async () => {
    const make = (key) => {
      class Item {}
      property(text as never)(Item.prototype, key);
      return Item;
    };
    const [a, b] = [make('a'), make('b')];
    expect((await withBody([a, b])).schemas.Item_2.properties).to.have.keys('b');
    expect((await withBody(b)).schemas).to.have.keys('Item');
  });

  it('documents what a Zod model takes and gives, recursion included', async () => {
    const Tree = z.object({ size: z.number().default(1), children: z.lazy(() => z.array(Tree)) }).meta({ id: 'Tree' });
    const { schemas, api } = await withOperation({ requestBody: json(Tree), responses: { 200: json(Tree) } });
    expect(schemas.Tree.required).to.eql(['children']);
    expect(schemas.Tree.properties.children.items).to.eql(ref('Tree'));
    expect(schemas.TreeOutput.required).to.eql(['size', 'children']);
    expect(api.modelOf(ref('Tree').$ref)).to.equal(Tree);
  });

  it('gives an address to a schema that points into itself, and leaves data alone', async () => {
    const { schemas } = await withSchema({ $defs: { a: text }, items: { $ref: '#/$defs/a' }, example: { $ref: 'x' } });
    expect(schemas.PostThingsBody).to.deep.include({ items: ref('PostThingsBody/$defs/a'), example: { $ref: 'x' } });
  });

  it('warns of an array with no hint, and of a union with no type', async () => {
    class Loose {
      @property() list: string[];
      @property({ nullable: true }) either: string | number;
    }
    const { warnings, schemas } = await withBody(Loose);
    expect(schemas.Loose.properties.list).to.eql(arrayOf({}));
    expect(warnings.map(({ code }) => code)).to.eql(['UNTYPED_ARRAY', 'UNTYPED_PROPERTY']);
    expect(warnings[0].message).to.include('Loose.list');
  });

  it('stops start-up at a wrong schema, naming the property or the route', async () => {
    class Short {
      @property({ minLength: -1 }) name: string;
    }
    class Lost {
      @property(ref('Nowhere')) other: unknown;
    }
    await rejectsWith(withBody(Short), 'INVALID_SCHEMA', 'Short.name', 'minLength');
    await rejectsWith(withSchema({ pattern: '(' }), 'INVALID_SCHEMA', 'POST /things');
    await rejectsWith(withBody(Lost), 'DANGLING_REF', 'Lost.other', 'Nowhere');
    await rejectsWith(withOperation({ responses: { 404: { $ref: '#/no' } } }), 'DANGLING_REF', 'POST /things');
    await rejectsWith(withBody(undefined), 'INVALID_MODEL', 'forwardRef');
    await rejectsWith(withBody(class Bare {}), 'INVALID_MODEL', 'Bare');
  });
});
