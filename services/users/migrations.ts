import type { Migrations } from '../kit/database/prepare-schema.ts';

export const migrations: Migrations = {
  '001-accounts': [
    `create table users.users (
      id text primary key default gen_random_uuid(),
      email text not null unique,
      name text not null,
      bio text,
      role text not null default 'CUSTOMER' check (role in ('CUSTOMER', 'ADMIN')),
      password_hash text,
      created_at timestamptz not null default now()
    )`,
    `create table users.addresses (
      id text primary key default gen_random_uuid(),
      user_id text not null references users.users on delete cascade,
      recipient text not null,
      line1 text not null,
      line2 text,
      city text not null,
      region text,
      postal_code text,
      country text not null,
      created_at timestamptz not null default now()
    )`,
    'create index on users.addresses (user_id)',
    'create table users.signing_keys (version integer primary key, private_jwk jsonb not null)',
  ],
};
