import type { Migrations } from '../kit/database/prepare-schema.ts';

export const migrations: Migrations = {
  '001-reviews': [
    `create table reviews.reviews (
      id text primary key default gen_random_uuid(),
      serial integer generated always as identity,
      product_id text not null,
      author_id text not null,
      rating integer not null check (rating between 1 and 5),
      body text,
      created_at timestamptz not null default now(),
      updated_at timestamptz not null default now(),
      unique (product_id, author_id)
    )`,
    'create index on reviews.reviews (product_id, serial)',
    'create index on reviews.reviews (author_id, serial)',
  ],
};
