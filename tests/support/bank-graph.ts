import { federated } from './test-graph.ts';

const withAccess = (sdl: string) => federated(sdl, ['authenticated', 'requiresScopes', 'policy']);
const MONEY = '@requiresScopes(scopes: [["money"]])';

// Every protected value says where it comes from and which right it needs.
const account = {
  __typename: 'Account',
  id: 'a',
  holder: 'anyone',
  memo: 'memo needs staff',
  balance: 'balance needs money',
  token: 'token needs user',
};
const card = {
  __typename: 'Card',
  id: 'c',
  holder: 'holder needs user',
  memo: 'memo needs staff',
  pin: 'pin needs audit',
};
const vault = { __typename: 'Vault', code: 'code needs staff' };

export const bankSubgraphs = {
  accounts: {
    sdl: withAccess(`
      scalar Token @authenticated
      interface Product { id: ID! holder: String memo: String }
      type Account implements Product @key(fields: "id") { id: ID! holder: String memo: String token: Token balance: String ${MONEY} }
      type Card implements Product { id: ID! holder: String @authenticated memo: String pin: String @requiresScopes(scopes: [["audit"]]) }
      type Vault @requiresScopes(scopes: [["staff"]]) { code: String }
      union Thing = Account | Card | Vault
      type Query { account: Account products: [Product] things: [Thing] vault: Vault report: String @policy(policies: [["open"]]) }
      type Mutation { note: Account close: String! @authenticated }`),
    resolvers: {
      Query: {
        account: () => account,
        products: () => [account, card],
        things: () => [account, card, vault],
        vault: () => vault,
        report: () => 'report needs open',
      },
      Mutation: { note: () => account, close: () => 'closed' },
      Account: { __resolveReference: () => account },
    },
  },
  credit: {
    sdl: withAccess(`
      type Account @key(fields: "id") @context(name: "account") {
        id: ID! balance: String @external loan: Loan
        rating: String @requires(fields: "balance") ${MONEY}
      }
      type Loan @key(fields: "id") { id: ID! fee(balance: String @fromContext(field: "$account { balance }")): String ${MONEY} }`),
    resolvers: {
      Account: { loan: () => ({ id: 'l' }), rating: ({ balance }) => balance.replace('balance', 'rating') },
      Loan: { fee: (_, { balance }) => balance.replace('balance', 'fee') },
    },
  },
};
