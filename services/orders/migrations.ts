import type { Migrations } from '../kit/database/prepare-schema.ts';

export const migrations: Migrations = {
  '001-orders': [
    `create table orders.checkouts (
      id text primary key default gen_random_uuid(),
      user_id text not null,
      idempotency_key text not null,
      fingerprint text not null,
      recorded boolean not null default false,
      expires_at timestamptz not null,
      unique (user_id, idempotency_key)
    )`,
    'create index on orders.checkouts (expires_at) where not recorded',
    'create table orders.pending_releases (reservation_id text primary key)',
    `create table orders.orders (
      id text primary key,
      serial integer generated always as identity unique,
      user_id text not null,
      status text not null default 'PLACED'
        check (status in ('PLACED', 'PAID', 'SHIPPED', 'DELIVERED', 'CANCELLED')),
      currency text not null,
      subtotal_amount integer not null,
      shipping_amount integer not null,
      shipping_address jsonb not null,
      placed_at timestamptz not null default now(),
      updated_at timestamptz not null default now()
    )`,
    'create index on orders.orders (user_id, serial)',
    'create index on orders.orders (status, serial)',
    `create table orders.order_lines (
      order_id text not null references orders.orders,
      position integer not null,
      product_id text not null,
      product_name text not null,
      quantity integer not null check (quantity > 0),
      unit_amount integer not null,
      currency text not null,
      primary key (order_id, position)
    )`,
    'create index on orders.order_lines (product_id)',
  ],
};
