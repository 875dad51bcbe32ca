import { type FieldNode, type GraphQLType, getNullableType, isListType } from 'graphql';
import type { JsonObject } from '../json/json-object.ts';
import { type ArgumentsPrice, compileArguments, type PriceArguments } from './compile-arguments.ts';
import type { Field, FieldUse, Outline, Selection } from './outline-operation.ts';
import type { PriceList } from './price-list.ts';
import { saturate } from './saturate.ts';
import type { Tallies } from './weigh-input.ts';

export type Cost = (variables: JsonObject) => number;

interface Term {
  weight: number;
  /** The price of its arguments, or the index of the function that gives it. */
  args: ArgumentsPrice | number;
  /** What gives its length: nothing, its own size, or the size of a parent that names it in `sizedFields`. */
  length: 'one' | 'own' | 'parent';
  /** The items in lists that nothing sizes, such as the inner ones of `[[T]]`. */
  factor: number;
  child: number | undefined;
}

/** A selection costs `fixed`, and `perItem` for each unit of its parent's size. */
interface Total {
  fixed: number;
  perItem: number;
}

const FREE: Total = { fixed: 0, perItem: 0 };

/** Reads the schema once, and leaves a request one pass of arithmetic, or none if no variable matters. */
export function compileCost(prices: PriceList, { selections }: Outline, base: number): Cost {
  const program: Term[][][] = [];
  const indexes = new Map<string, number>();
  const variableArguments: PriceArguments[] = [];
  const knownArguments = new Map<FieldNode, Map<Field, Term['args']>>();

  function argumentsOf(use: FieldUse): Term['args'] {
    const byField = knownArguments.get(use.node) ?? new Map<Field, Term['args']>();
    knownArguments.set(use.node, byField);
    let args = byField.get(use.field);
    if (args === undefined) {
      const compiled = compileArguments(prices, use);
      args = typeof compiled === 'function' ? variableArguments.push(compiled) - 1 : compiled;
      byField.set(use.field, args);
    }
    return args;
  }

  function compileTerm(use: FieldUse, isSizedByParent: boolean): Term {
    const sizedFields = prices.listSize(use)?.sizedFields ?? [];
    const depth = listDepth(use.field.type);
    const length = isSizedByParent ? 'parent' : depth > 0 && sizedFields.length === 0 ? 'own' : 'one';
    return {
      weight: prices.fieldWeight(use),
      args: argumentsOf(use),
      length,
      factor: saturate(prices.defaultListSize ** Math.max(length === 'one' ? depth : depth - 1, 0)),
      child: use.child === undefined ? undefined : compileSelection(use.child, sizedFields),
    };
  }

  function compileSelection(source: number, sizedFields: string[]): number {
    const key = `${source} ${sizedFields}`;
    const known = indexes.get(key);
    if (known !== undefined) return known;
    const branches = (selections[source] as Selection).map((uses) =>
      uses.map((use) => compileTerm(use, sizedFields.includes(use.field.name))),
    );
    indexes.set(key, program.length);
    return program.push(branches) - 1;
  }

  compileSelection(selections.length - 1, []);
  if (variableArguments.length === 0) {
    const cost = saturate(base + evaluate(program, []));
    return () => cost;
  }
  return (variables) => {
    const tallies: Tallies = new Map();
    const priced = variableArguments.map((price) => price(variables, tallies));
    return saturate(base + evaluate(program, priced));
  };
}

function evaluate(program: Term[][][], priced: ArgumentsPrice[]): number {
  const totals: Total[] = [];
  for (const branches of program) {
    const dearest = { fixed: 0, perItem: 0 };
    for (const terms of branches) {
      let fixed = 0;
      let perItem = 0;
      for (const term of terms) {
        const { weight, size } =
          typeof term.args === 'number' ? (priced[term.args] as ArgumentsPrice) : term.args;
        const child = term.child === undefined ? FREE : (totals[term.child] as Total);
        const item = term.factor * (term.weight + child.fixed + child.perItem * size);
        fixed += weight;
        if (term.length === 'parent') perItem += item;
        else fixed += term.length === 'own' ? item * size : item;
      }
      dearest.fixed = Math.max(dearest.fixed, saturate(fixed));
      dearest.perItem = Math.max(dearest.perItem, saturate(perItem));
    }
    totals.push(dearest);
  }
  return (totals.at(-1) as Total).fixed;
}

function listDepth(wrapped: GraphQLType): number {
  const type = getNullableType(wrapped);
  return isListType(type) ? 1 + listDepth(type.ofType) : 0;
}
