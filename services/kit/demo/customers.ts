import type { Address } from '../address.ts';

const entries: [
  id: string,
  name: string,
  line1: string,
  city: string,
  postalCode: string,
  country: string,
][] = [
  ['maya', 'Maya Okafor', '418 Alder Street', 'Portland', '97204', 'US'],
  ['jonas', 'Jonas Lindqvist', 'Kvarngatan 12', 'Uppsala', '753 20', 'SE'],
  ['priya', 'Priya Raman', '7 Cobden Terrace', 'Leeds', 'LS6 2AB', 'GB'],
  ['tomas', 'Tomás Herrera', 'Calle del Olmo 31', 'Valencia', '46003', 'ES'],
  ['hana', 'Hana Mori', '96 Rue Fabre', 'Montréal', 'H2J 3V9', 'CA'],
  ['sam', "Sam O'Connell", '23 Harbour Road', 'Galway', 'H91 E2K3', 'IE'],
];

export const demoCustomers = entries.map(([id, name, line1, city, postalCode, country]) => {
  const address: Address = { recipient: name, line1, line2: null, city, region: null, postalCode, country };
  return { id, name, address };
});
