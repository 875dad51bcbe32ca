export const demoCategories = {
  coffee: 'Coffee and tea',
  kitchen: 'Kitchen',
  desk: 'Desk',
  outdoors: 'Outdoors',
};

type Entry = [name: string, cents: number, grams: number, stock: number, description: string];

const entries: Record<keyof typeof demoCategories, Entry[]> = {
  coffee: [
    [
      'Burr Grinder',
      8900,
      640,
      35,
      'A hand grinder with steel burrs and 36 settings, from espresso to cold brew.',
    ],
    ['Gooseneck Kettle', 6450, 980, 48, 'Pours a slow, even stream. One litre, for any hob.'],
    ['Ceramic Dripper', 2400, 380, 120, 'A ribbed cone that brews one or two cups of coffee.'],
    ['Yirgacheffe Beans', 1850, 340, 200, 'Washed Ethiopian coffee, lightly roasted, with notes of jasmine.'],
    ['Cast Iron Teapot', 5200, 1500, 18, 'Enamelled inside, with a steel infuser. Holds 800 ml.'],
    ['Sencha Leaves', 1299, 100, 0, 'First-harvest green tea from Shizuoka.'],
  ],
  kitchen: [
    ['Chef Knife', 11900, 230, 26, 'A 21 cm blade of stainless steel with a walnut handle.'],
    ['Carbon Steel Pan', 5900, 1650, 40, 'A 28 cm pan that comes seasoned and improves with use.'],
    ['Dutch Oven', 14900, 4900, 12, 'Five litres of enamelled cast iron, for bread and stews.'],
    ['Maple Cutting Board', 7400, 2800, 22, 'End grain, kind to edges, with a groove for juices.'],
    ['Linen Apron', 3800, 290, 64, 'Crosses at the back, so nothing pulls on the neck.'],
    ['Pepper Mill', 3299, 260, 55, 'Turned beech with a ceramic mechanism.'],
  ],
  desk: [
    ['Fountain Pen', 4500, 30, 80, 'A brass body and a fine steel nib. Takes cartridges or bottled ink.'],
    ['Dotted Notebook', 1600, 310, 300, 'A5, with 192 numbered pages that lie flat.'],
    ['Architect Lamp', 12900, 2400, 15, 'A balanced arm and a dimmable, warm light.'],
    ['Wool Desk Mat', 4200, 420, 70, 'Merino felt on cork, 80 by 30 cm.'],
    ['Mechanical Keyboard', 13900, 1100, 9, 'Quiet tactile switches in an aluminium case.'],
    ['Oak Monitor Stand', 6800, 2100, 30, 'Lifts a screen by 10 cm and hides a keyboard beneath.'],
  ],
  outdoors: [
    ['Canvas Daypack', 9800, 850, 33, 'Waxed cotton, 22 litres, with a padded laptop sleeve.'],
    ['Insulated Bottle', 2999, 360, 150, 'Keeps 750 ml hot for twelve hours or cold for a day.'],
    ['Trail Headlamp', 4400, 85, 60, '400 lumens, a red night mode and a USB-C port.'],
    ['Titanium Stove', 5600, 45, 27, 'Folds to the size of an egg and boils a litre in four minutes.'],
    ['Picnic Blanket', 7900, 1400, 19, 'Recycled wool with a waterproof back and a leather strap.'],
    ['Ridge Tent', 32900, 1900, 6, 'Sleeps two in three seasons and pitches in five minutes.'],
  ],
};

export const demoProducts = Object.entries(entries).flatMap(([categoryId, products]) =>
  products.map(([name, priceAmount, weightGrams, stock, description]) => {
    const id = name.toLowerCase().replaceAll(' ', '-');
    return { id, name, description, categoryId, priceAmount, weightGrams, stock };
  }),
);
