import type { Migrations } from '../kit/database/prepare-schema.ts';

export const migrations: Migrations = {
  '001-catalogue': [
    'create table products.categories (id text primary key, name text not null)',
    `create table products.products (
      id text primary key default gen_random_uuid(),
      serial integer generated always as identity unique,
      name text not null,
      description text not null,
      category_id text not null references products.categories,
      images jsonb not null,
      price_amount integer not null check (price_amount >= 0),
      currency text not null,
      weight_grams integer not null check (weight_grams >= 0),
      stock integer not null check (stock >= 0),
      archived boolean not null default false,
      created_at timestamptz not null default now()
    )`,
    'create index on products.products (category_id)',
    'create index on products.products (lower(name), serial)',
    'create index on products.products (price_amount, serial)',
    `create index on products.products using gin (to_tsvector('simple', name || ' ' || description))`,
    `create table products.reservations (
      id text primary key,
      lines jsonb not null default '[]',
      released boolean not null default false,
      created_at timestamptz not null default now()
    )`,
  ],
  '002-search-past-punctuation': [
    'drop index products.products_to_tsvector_idx',
    `create index on products.products
      using gin (to_tsvector('simple', regexp_replace(name || ' ' || description, '[[:punct:]]', ' ', 'g')))`,
  ],
};
