import type { ColumnType, Generated, JSONColumnType, Kysely, Selectable } from 'kysely';
import type { Page } from '../kit/page.ts';
import type { ReservedLine } from '../kit/stock-protocol.ts';

export interface Tables {
  categories: { id: string; name: string };
  products: {
    id: Generated<string>;
    serial: Generated<number>;
    name: string;
    description: string;
    categoryId: string;
    images: JSONColumnType<{ url: string; alt: string }[]>;
    priceAmount: number;
    currency: string;
    weightGrams: number;
    stock: number;
    archived: Generated<boolean>;
    createdAt: Generated<Date>;
  };
  reservations: {
    id: string;
    lines: ColumnType<ReservedLine[], undefined, string>;
    released: Generated<boolean>;
  };
}

export type Db = Kysely<Tables>;
export type ProductModel = Selectable<Tables['products']>;
export type ProductConnectionModel = Page<ProductModel>;
