import { codegen } from '@graphql-codegen/core';
import * as typescript from '@graphql-codegen/typescript';
import * as typescriptResolvers from '@graphql-codegen/typescript-resolvers';
import { type DocumentNode, visit } from 'graphql';
import { readSchema, sourceFile } from '../kit/read-schema.ts';
import type { ServiceName } from '../kit/read-settings.ts';

/** What resolvers pass around for a GraphQL type, where it differs from the type: an export of the service's models.ts. */
const modelledTypes: Record<ServiceName, string[]> = {
  users: ['User'],
  products: ['Product', 'ProductConnection'],
  orders: ['Order', 'OrderLine', 'OrderConnection', 'Product', 'User'],
  reviews: ['Review', 'ReviewConnection', 'Product', 'User'],
};

export const serviceNames = Object.keys(modelledTypes) as ServiceName[];

const header = `// Generated from schema.graphql by \`npm run generate\`. Do not edit.
// biome-ignore-all format: generated
// biome-ignore-all lint: generated
// biome-ignore-all assist: generated
`;

export async function generateResolverTypes(name: ServiceName): Promise<{ file: URL; code: string }> {
  const file = sourceFile(`${name}/resolver-types.generated.ts`);
  const code = await codegen({
    filename: file.pathname,
    schema: withoutFederation2(readSchema(name)),
    documents: [],
    plugins: [{ typescript: {} }, { typescriptResolvers: {} }],
    pluginMap: { typescript, typescriptResolvers },
    config: {
      federation: true,
      useTypeImports: true,
      enumsAsTypes: true,
      avoidOptionals: { defaultValue: true },
      disableDescriptions: true,
      defaultScalarType: 'unknown',
      scalars: { DateTime: 'Date' },
      contextType: './create-context.ts#Context',
      mappers: Object.fromEntries(modelledTypes[name].map((type) => [type, `./models.ts#${type}Model`])),
    },
  });
  // The plugins' fixed helper types use `any`, and no option turns that off.
  return { file, code: `${header}${code.replaceAll(/(?<=[<,:] ?)any\b(?![?:])/g, 'unknown').trimEnd()}\n` };
}

/** The generator knows only the directives of Federation 1. The later ones do not change a resolver's type. */
function withoutFederation2(schema: DocumentNode): DocumentNode {
  const known = ['key', 'external', 'requires', 'provides', 'deprecated', 'oneOf'];
  return visit(schema, {
    SchemaExtension: () => null,
    Directive: ({ name }) => (known.includes(name.value) ? undefined : null),
  });
}
