import { type Caller, requireAdmin, requireOwnerOrAdmin, requireViewer } from '../kit/caller.ts';
import { dateTime } from '../kit/date-time.ts';
import { setUserRole, signIn, signUp, updateProfile } from './accounts.ts';
import { addAddress, removeAddress, updateAddress } from './addresses.ts';
import type { UserModel } from './models.ts';
import type { TokenIssuer } from './open-token-issuer.ts';
import type { Resolvers, ResolversParentTypes } from './resolver-types.generated.ts';

export const resolvers: Resolvers = {
  DateTime: dateTime,
  Query: {
    me: (_, __, { caller, users }) =>
      caller.viewer || caller.problem ? users.load(requireViewer(caller).id) : null,
    user: (_, { id }, { users }) => users.load(id),
  },
  Mutation: {
    signUp: async (_, { input }, { db, tokens }) => openSession(tokens, await signUp(db, input)),
    signIn: async (_, input, { db, tokens, production }) =>
      openSession(tokens, await signIn(db, input, production)),
    updateProfile: (_, { input }, { db, caller }) => updateProfile(db, requireViewer(caller).id, input),
    addAddress: (_, { input }, { db, caller }) => addAddress(db, requireViewer(caller).id, input),
    updateAddress: (_, { id, input }, { db, caller }) =>
      updateAddress(db, requireViewer(caller).id, id, input),
    removeAddress: (_, { id }, { db, caller }) => removeAddress(db, requireViewer(caller).id, id),
    setUserRole: (_, args, { db, caller }) => setUserRole(db, requireAdmin(caller).id, args),
  },
  User: {
    __resolveReference: ({ id }, { users }) => users.load(id),
    email: (user, _, { caller }) => privateView(user, caller).email,
    role: (user, _, { caller }) => privateView(user, caller).role,
    addresses: (user, _, { caller, addressesOfUser }) => addressesOfUser.load(privateView(user, caller).id),
  },
};

async function openSession(tokens: TokenIssuer, user: UserModel): Promise<ResolversParentTypes['Session']> {
  return { ...(await tokens.issue(user)), user: { ...user, gavePassword: true } };
}

function privateView(user: UserModel, caller: Caller): UserModel {
  if (!user.gavePassword) requireOwnerOrAdmin(caller, user.id);
  return user;
}
