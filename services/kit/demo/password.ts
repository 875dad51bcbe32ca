/** What the demo accounts sign in with, outside production. */
export const demoPassword = 'weft-demo';
