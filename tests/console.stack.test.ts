// The console's page, in Chromium.
import { expect, onTestFinished, test, vi } from 'vitest';
import { checkout, postQuery, scratchFolder, shellEnvironment, startJob } from './support/child-process.ts';
import { openPage, resultOf, runOperation, signIn, write } from './support/console-page.ts';
import { ADMIN_TOKEN, startRegistry } from './support/registry-process.ts';
import { federated, gate, startGraph, startSubgraph } from './support/test-graph.ts';
import { project } from './support/weft-process.ts';

const eventually = (read) => expect.poll(read, { timeout: 20_000 });
const show = (page, view) => page.getByRole('link', { name: view }).click();
const rowsOf = (page, name) => page.getByRole('table', { name }).locator('tbody tr').allInnerTexts();

const greeter = {
  sdl: 'type Query { hello: String  hi: String @deprecated(reason: "Say hello.")  broken: String }',
  resolvers: { Query: { hello: () => 'Hello', hi: () => 'Hi', broken: () => new Error('It broke.') } },
};

async function openAdmin(subgraphs, config = {}) {
  const graph = await startGraph(subgraphs, { admin: { token: ADMIN_TOKEN }, ...config });
  const adminUrl = await graph.gateway.listenAdmin({ port: 0 });
  return { ...graph, ...(await openPage(new URL('/console/', adminUrl).href)) };
}

test('the shop: a waterfall across four subgraphs, its examples and its graph', {
  timeout: 180_000,
}, async () => {
  const shop = startJob(['node', 'dist/scripts/start.js'], {
    cwd: checkout,
    env: { ...shellEnvironment, DATABASE_URL: '', PORT: '0', DATA_DIR: scratchFolder() },
  });
  await vi.waitFor(() => expect(shop.output()).toContain('Ctrl-C'), { timeout: 100_000, interval: 200 });
  const [, url] = /curl (\S+)/.exec(shop.output());
  const { page, errors } = await openPage(new URL('/console/', url).href);
  const plan = page.getByRole('region', { name: 'Query plan' });
  async function runExample(name, headers?) {
    await page.getByRole('button', { name: 'Examples' }).click();
    await page.getByRole('menuitem', { name }).click();
    await page.getByRole('tab', { name, selected: true }).waitFor();
    if (headers) {
      await page.getByRole('button', { name: 'Headers' }).click();
      await write(page, 'Headers', JSON.stringify(headers));
    }
    await page.getByRole('button', { name: 'Execute query' }).click();
  }

  await runExample('Storefront');
  await plan.getByText('from 4 subgraphs').waitFor();
  const names = await plan.locator('.subgraph-name').allInnerTexts();
  expect(new Set(names)).toEqual(new Set(['products', 'orders', 'reviews', 'users']));
  const barOf = (name) =>
    plan.locator('summary', { hasText: name }).locator('.track i').first().boundingBox();
  const [reviews, users] = [await barOf('reviews'), await barOf('users')];
  expect(users.x).toBeGreaterThan(reviews.x);
  await plan.locator('summary', { hasText: 'users' }).press('Enter');
  expect(await plan.locator('details[open]').innerText()).toMatch(/_entities.*\.\.\. on User.*"User"/s);
  const storefront = await resultOf(page);
  expect(Object.keys(storefront)).toEqual(['data']);
  expect(storefront.data.products.nodes).toHaveLength(3);

  await runExample('DeferredReviews');
  await eventually(() => resultOf(page)).toMatchObject({
    data: { product: { name: 'Burr Grinder', averageRating: expect.any(Number) } },
  });

  await runExample('SignIn');
  await eventually(() => resultOf(page)).toHaveProperty('data.signIn.token');
  const { token } = (await resultOf(page)).data.signIn;
  await runExample('MyOrders', { Authorization: `Bearer ${token}` });
  await eventually(() => resultOf(page)).toHaveProperty('data.me.name', 'Maya Okafor');
  await runExample('AddReview');
  await eventually(() => resultOf(page)).toHaveProperty('data.addReview.id');
  const { id } = (await resultOf(page)).data.addReview;
  expect(await page.evaluate(() => JSON.stringify(localStorage))).not.toContain(token);

  await runExample('NewReviews');
  await plan.getByText('Listening · 0 events').waitFor();
  // The subgraph may not be listening yet, so the review is written anew until it is heard.
  let latest = id;
  await eventually(async () => {
    const review = 'addReview(input: { productId: "sencha-leaves", rating: 4 }) { id }';
    const { data } = await postQuery(url, `mutation { deleteReview(id: "${latest}") ${review} }`, token);
    latest = data.addReview.id;
    return resultOf(page);
  }).toMatchObject({
    data: { reviewAdded: { rating: 4, author: { name: 'Maya Okafor' }, product: { name: 'Sencha Leaves' } } },
  });
  await page.getByRole('button', { name: 'Stop query' }).click();
  await plan.getByText(/Ended · [1-9]/).waitFor();

  await page.getByRole('tab', { name: 'Storefront' }).click();
  await plan.getByText('from 4 subgraphs').waitFor();

  await show(page, 'Graph');
  await page.getByText('4 of 4 up').waitFor();
  await page.getByRole('img', { name: /Product is in orders, products, reviews\./ }).waitFor();
  await page.getByLabel('Filter fields').fill('product.shipping');
  expect((await rowsOf(page, 'Who owns each field'))[1]).toMatch(/shippingEstimate\s+Requires.*orders/s);
  await show(page, 'History');
  await page.getByText('No registry').waitFor();
  expect(errors).toEqual([]);
});

test('the first part of a deferred answer shows while the rest is awaited', async () => {
  const slow = gate();
  const later = {
    sdl: 'type Query { later: Int }',
    resolvers: { Query: { later: () => slow.opened.then(() => 7) } },
  };
  const { page } = await openAdmin({ greeter, later });
  await signIn(page, ADMIN_TOKEN);
  await runOperation(page, '{ hello ... @defer { later } }');
  await eventually(() => resultOf(page)).toEqual({ data: { hello: 'Hello' } });
  slow.open();
  await page.getByText('2 fetches from 2 subgraphs').waitFor();
  expect(await resultOf(page)).toEqual({ data: { hello: 'Hello', later: 7 } });

  await runOperation(page, '{ __typename }');
  await page.getByText('No subgraph was called').waitFor();
});

test('the admin port asks for the token, and keeps it until signing out', async () => {
  const { page, errors } = await openAdmin({ greeter });
  await signIn(page, 'not-the-token');
  await page.getByText('refused that token').waitFor();
  await signIn(page, ADMIN_TOKEN);
  await page.getByRole('link', { name: 'Graph', exact: true }).waitFor();
  await page.reload();
  await runOperation(page, '{ hello }');
  await eventually(() => resultOf(page)).toEqual({ data: { hello: 'Hello' } });
  await page.getByRole('button', { name: 'Sign out' }).click();
  await page.getByLabel('Admin token').waitFor();
  expect(await page.evaluate(() => JSON.stringify([sessionStorage, localStorage]))).not.toContain(
    ADMIN_TOKEN,
  );
  expect(errors.filter((error) => !error.includes('401'))).toEqual([]);
});

test('with no token configured, the page says what to set', async () => {
  const { page } = await openAdmin({ greeter }, { admin: {} });
  await page.getByText('The console is closed').waitFor();
  expect(await page.locator('main').innerText()).toContain('admin.token');
});

test('Tab leaves an editor, and GraphiQL follows the theme', async () => {
  const { page } = await openAdmin({ greeter });
  await signIn(page, ADMIN_TOKEN);
  await write(page, 'Query Editor', '{ hello }');
  await page.keyboard.press('Tab');
  await page.keyboard.press('Enter');
  await eventually(() => resultOf(page)).toEqual({ data: { hello: 'Hello' } });

  const backgrounds = () =>
    page
      .locator('body, .graphiql-container')
      .evaluateAll((all) => all.map((node) => getComputedStyle(node).backgroundColor));
  await page.emulateMedia({ colorScheme: 'dark' });
  await eventually(backgrounds).toEqual(Array(2).fill('rgb(33, 42, 59)'));
  await page.getByRole('button', { name: 'Light theme' }).press('Enter');
  await page.reload();
  await eventually(backgrounds).toEqual(Array(2).fill('rgb(255, 255, 255)'));
});

test('traffic is ranked and filtered, and markup in a name stays text', async () => {
  const { page, ask } = await openAdmin({ greeter });
  await signIn(page, ADMIN_TOKEN);
  await show(page, 'Traffic');
  await page.getByText('No traffic yet').waitFor();

  const markup = '<img src=x onerror=alert(1)>';
  const askAs = (client, query) => ask(query, {}, { 'apollographql-client-name': client });
  await askAs('web', 'query Fails { broken }');
  await askAs(markup, 'query Old { hi }');
  await askAs(markup, 'query Old { hi }');
  const operations = () => rowsOf(page, 'Operations');
  await eventually(operations).toEqual([expect.stringContaining(markup), expect.stringContaining('Fails')]);
  expect(await page.locator('main img').count()).toBe(0);
  expect((await rowsOf(page, 'Deprecated fields in use'))[0]).toMatch(
    /Query\.hi\s+Say hello\.\s+<img.* in Old/,
  );

  await page.getByRole('button', { name: 'Failing' }).click();
  expect(await operations()).toEqual([expect.stringContaining('Fails')]);
  await page.getByLabel('Client', { exact: true }).selectOption(markup);
  await page.getByText('No operation has failed').waitFor();
});

test("history shows each of a registry's versions with its diff", async () => {
  const registry = await startRegistry('--data', scratchFolder());
  onTestFinished(() => registry.stop());
  const { publish, url } = registry.environment('production');
  await publish('greeter', federated('type Query {\n  hello: String\n}'));
  await publish('greeter', federated('type Query {\n  hello: String\n  bye: String\n}'));
  vi.stubEnv('WEFT_REGISTRY_TOKEN', ADMIN_TOKEN);
  onTestFinished(() => vi.unstubAllEnvs());
  const { page } = await openAdmin({ greeter }, { console: { registry: url } });
  await signIn(page, ADMIN_TOKEN);
  await show(page, 'History');
  const added = () => page.locator('[data-sign="+"] code').allInnerTexts();
  await eventually(added).toEqual(['+   bye: String']);
  await page.getByRole('button', { name: 'v1' }).click();
  await eventually(added).toContain('+   hello: String');
});

test('weft dev shows a composition error while the last good graph serves, then the mended schema', async () => {
  const { url: routing_url, sdl } = await startSubgraph('greeter', greeter);
  const dev = project({
    'supergraph.yaml': JSON.stringify({
      subgraphs: { greeter: { routing_url, schema: { file: 'greeter.graphql' } } },
    }),
    'greeter.graphql': sdl,
  });
  const { page, errors } = await openPage(
    new URL('/console/', await dev.start('dev', '--port', '0').url()).href,
  );
  const banner = page.getByRole('alert');

  dev.write('greeter.graphql', `${sdl} extend type Query { farewell: Missing }`);
  await banner.getByText(/Unknown type "?Missing/).waitFor();
  await runOperation(page, '{ hello }');
  await eventually(() => resultOf(page)).toEqual({ data: { hello: 'Hello' } });

  dev.write('greeter.graphql', `${sdl} extend type Query { farewell: String }`);
  await banner.waitFor({ state: 'detached' });
  await page.getByRole('button', { name: 'Show Documentation Explorer' }).click();
  await page.getByRole('link', { name: 'Query', exact: true }).click();
  await page.getByRole('link', { name: 'farewell' }).waitFor();
  expect(errors).toEqual([]);
});
