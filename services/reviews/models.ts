import type { Generated, Kysely, Selectable } from 'kysely';
import type { Page } from '../kit/page.ts';

export interface Tables {
  reviews: {
    id: Generated<string>;
    serial: Generated<number>;
    productId: string;
    authorId: string;
    rating: number;
    body: string | null;
    createdAt: Generated<Date>;
    updatedAt: Generated<Date>;
  };
}

export type Db = Kysely<Tables>;
export type ReviewModel = Selectable<Tables['reviews']>;
export type ReviewConnectionModel = Page<ReviewModel>;
export type ProductModel = { id: string };
export type UserModel = { id: string };
