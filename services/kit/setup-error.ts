/** A fault that whoever starts the shop can mend, so it is shown as one message with no stack. */
export class SetupError extends Error {
  override name = 'SetupError';
}
